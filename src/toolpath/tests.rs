//! Damaged files, taken through everything that is done with a path.

use std::sync::Arc;

use glam::DVec3;

use super::post::{self, Post};
use super::setup::{Machine, ToolRow};
use super::stock::{Blank, SimulationJob};
use super::{Cutter, Timeline, cl, gcode, recognise, table};
use crate::math::Aabb;
use crate::progress::Progress;
use crate::testing::Random;

/// The file of tests/fixtures/toolpath whose name starts so.
pub(super) fn fixture(start: &str) -> String {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/toolpath");
    let mut files = std::fs::read_dir(folder).unwrap().map(Result::unwrap);
    let file = files.find(|file| file.file_name().to_str().unwrap().starts_with(start)).unwrap();
    std::fs::read_to_string(file.path()).unwrap()
}

pub(super) fn machine(name: &str) -> Machine {
    Machine::read(Machine::supplied(name).unwrap()).unwrap()
}

#[test]
fn no_damage_makes_a_panic_or_a_hang() {
    let (mut random, progress) = (Random::new(8), Progress::default());
    let post = Post::read(post::SUPPLIED[0].1).unwrap();
    let mut moves = 0;
    for trial in 0..200 {
        let reading = if trial % 2 == 0 {
            let text =
                String::from_utf8_lossy(&random.mutate(include_bytes!("../../assets/dome.cl")))
                    .into_owned();
            recognise(&text, false);
            cl::read(&text, &progress)
        } else {
            // A damaged loop may run on to the limit, which has a test of its own.
            let text =
                include_str!("../../assets/plate.nc").replace("o1 ", "; ").replace("o2 ", "; ");
            let modes = ["G43", "G43\nG51 X1 Y2 I-2 J2\nG68 X3 R20\nG41.1 D3"][trial / 2 % 2];
            let text = text.replace("G43", modes);
            gcode::read(&String::from_utf8_lossy(&random.mutate(text.as_bytes())), &progress)
        };
        let path = reading.unwrap().path;
        moves += path.moves.len();
        assert!(Timeline::new(&path, Machine::unlimited()).total().seconds.is_finite());
        cl::write(&mut std::io::sink(), &path, trial % 4 == 0).unwrap();
        cl::losses(&path, true);
        _ = post::write(&path, path.unit, &post);
        if trial % 5 == 0 && path.bounds().diagonal() < 1e4 {
            table::write(&mut std::io::sink(), &path, true).unwrap();
            let cutters = path.tools.iter().map(|tool| tool.cutter.unwrap_or(Cutter::POINT));
            let tools = cutters.map(|cutter| ToolRow::default().entry(cutter, false)).collect();
            let blank = Blank::Box(Aabb::new(DVec3::splat(-30.0), DVec3::new(30.0, 30.0, 0.0)));
            let job =
                SimulationJob { grid: 12, ..SimulationJob::new(Arc::new(path), tools, blank, 0.1) };
            assert!(job.verify(&progress).unwrap().removed_volume >= 0.0);
            assert!(job.finished(&progress).unwrap().polyhedron().is_closed());
        }
    }
    assert!(moves > 10_000);
}
