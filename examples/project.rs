//! Builds a convoy from instances of one lorry, shoots along it, and saves it: `cargo run --example project`.

use cardloft::{Error, ExportOptions, Project, Unit};

fn main() -> Result<(), Error> {
    let mut project = Project::new();
    let lorry = project.add_file(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/vehicle.britl"))?;
    for place in 1..4 {
        let copy = project.add_instance(lorry)?;
        let behind = -900.0 * f64::from(place);
        project
            .place(copy, [[1.0, 0.0, 0.0, behind], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]])?;
    }
    let hits = project.shoot([1000.0, 10.0, 120.0], [-1.0, 0.0, 0.0])?;
    let solid = hits.iter().filter(|(part, _)| !part.is_air);
    let thickness: f64 = solid.map(|(_, hit)| hit.leave - hit.enter).sum();
    println!("the ray meets {} parts, {thickness:.1} thick in all", hits.len());

    let (folder, mut options) = (std::env::temp_dir(), ExportOptions::default());
    options.unit = Some(Unit::Metre);
    for problem in project.export(None, folder.join("convoy.obj"), &options)? {
        println!("{}: {problem}", problem.code());
    }
    project.save(folder.join("convoy.ron"))?;
    println!("wrote convoy.obj and convoy.ron in {}", folder.display());
    Ok(())
}
