//! What the writers of masks and of structure sets both ask: whether a stack belongs on a series' grid.

use glam::{DAffine3, DMat3, DVec3};

use crate::contour::voxels::SlicePlace;
use crate::contour::{Contour, EmptySection, Stack, Structure};
use crate::imaging::volume::VolumeHeader;
use crate::imaging::{ImageSeries, codes};
use crate::math::{Aabb, tolerance};
use crate::text::{Decimal, Diagnostic, counted, quoted_list};

const RESAMPLING: &str = "check that these are its own pictures; or allow this, to have each voxel take the label that is nearest";

/// A stack in the coordinates of a series.
#[derive(Clone, Copy)]
pub struct StackOnPictures<'a> {
    pub stack: &'a Stack,
    pub series: &'a ImageSeries,
    /// The header of the mask that the stack was read from, if it was.
    pub mask: Option<&'a VolumeHeader>,
}

impl StackOnPictures<'_> {
    /// The map from column, row and slice to space, and an error if the slices are too uneven for one.
    pub(super) fn voxel_map(&self) -> (DAffine3, Option<Diagnostic>) {
        self.series.voxel_map(self.stack.spacing.unwrap_or(self.series.grids[0].pixel_size().x))
    }

    /// Whether a structure has a loop that lies between the slices or across them.
    pub(super) fn is_astray(&self, structure: &Structure) -> bool {
        structure.contours.iter().any(|contour| {
            contour.has_area() && contour.place_among(self.series) == SlicePlace::Astray
        })
    }

    /// The names of the structures that pass a test, if any does.
    pub(super) fn names(&self, test: impl Fn(usize, &Structure) -> bool) -> Option<String> {
        let found = self
            .stack
            .structures
            .iter()
            .enumerate()
            .filter(|(index, structure)| test(*index, structure));
        let names: Vec<_> = found.map(|(_, structure)| &structure.name).collect();
        (!names.is_empty()).then(|| quoted_list(&names))
    }

    /// What does not fit. The structures that are `kept` are written as they are, whether on the slices or not.
    pub(super) fn misfits(&self, is_kept: impl Fn(usize) -> bool) -> Vec<Diagnostic> {
        let mut contours = self
            .stack
            .structures
            .iter()
            .flat_map(|structure| &structure.contours)
            .filter(|contour| !contour.nodes.is_empty());
        let bounds =
            Aabb::from_points(contours.clone().flat_map(|contour| contour.nodes.iter().copied()));
        let is_beyond = |contour: &Contour| contour.place_among(self.series) == SlicePlace::Beyond;
        let reached = self
            .series
            .bounds()
            .grown(self.series.spacing().unwrap_or(0.0) + self.series.grids[0].pixel_size().x);
        if !bounds.is_empty() && (!bounds.overlaps(&reached) || contours.all(is_beyond)) {
            let [own, theirs] =
                [bounds, self.series.bounds()].map(|bounds| listed(bounds.centre(), ", "));
            let message = format!(
                "the contours are on another grid: they lie round ({own}), wholly outside the pictures round ({theirs})"
            );
            return vec![
                codes::OTHER_GRID
                    .error(message)
                    .with_help("check that these are its own pictures, in the same unit"),
            ];
        }
        let astray = match self.mask {
            Some(mask) => self.other_lattice(mask),
            None => self.names(|index, structure| !is_kept(index) && self.is_astray(structure)).map(|names| {
                let spacing = self.series.spacing().map(|spacing| format!(", which are {} apart", Decimal::significant(spacing, 4)));
                format!("the contours of {names} are on another grid: they lie between or across the pictures' slices{}", spacing.unwrap_or_default())
            }),
        };
        let mut found = Vec::from_iter(
            astray.map(|message| codes::OTHER_GRID.error(message).with_help(RESAMPLING)),
        );
        let sticks_out = |contour: &Contour| match contour.place_among(self.series) {
            SlicePlace::On(slice) => {
                let grid = &self.series.grids[slice];
                contour
                    .nodes
                    .iter()
                    .map(|&node| grid.pixel(node))
                    .any(|at| at.min_element() <= -1.0 || at.cmpge(grid.size.as_dvec2()).any())
            }
            place => place == SlicePlace::Beyond && !contour.nodes.is_empty(),
        };
        found.extend(self.names(|_, structure| structure.contours.iter().any(sticks_out)).map(
            |names| {
                codes::OTHER_GRID
                    .warning(format!("the pictures do not cover all of {names}"))
                    .with_help("a mask holds only the part that they cover")
            },
        ));
        found.extend(self.names(|_, structure| self.untraced(structure) > 0).map(|names| {
            let count = counted(self.stack.structures.iter().map(|structure| self.untraced(structure)).sum(), "slice");
            codes::NOT_WRITTEN
                .warning(format!("{count} within {names} will be empty for lack of a contour, though the surface goes across"))
                .with_help("in the window, choose Trace > Fill the skipped sections")
        }));
        found
    }

    /// The slices between a structure's ends that it has no contour on, unless that means that it is not there.
    fn untraced(&self, structure: &Structure) -> usize {
        if structure.empty_section == EmptySection::Absent || self.is_astray(structure) {
            return 0;
        }
        let slice = |contour: &Contour| {
            if let SlicePlace::On(slice) = contour.place_among(self.series) {
                Some(slice)
            } else {
                None
            }
        };
        let mut slices: Vec<_> = structure
            .contours
            .iter()
            .filter(|contour| contour.has_area())
            .filter_map(slice)
            .collect();
        slices.sort_unstable();
        slices.windows(2).map(|pair| (pair[1] - pair[0]).saturating_sub(1)).sum()
    }

    /// Why a mask's voxels are not those of the pictures. It may be cropped, and have its axes in any order and sense.
    fn other_lattice(&self, mask: &VolumeHeader) -> Option<String> {
        let (mut map, fault) = self.voxel_map();
        // Missing slices leave the rest on their lattice.
        if let Some(spacing) = self.series.spacing().filter(|_| fault.is_some()) {
            map.matrix3.z_axis *= spacing / map.matrix3.z_axis.dot(self.series.normal);
        }
        let to_voxels = map.inverse() * mask.to_patient;
        let last = Aabb::new(DVec3::ZERO, mask.size.as_dvec2().extend(mask.slices as f64) - 1.0);
        let whole = DAffine3::from_cols_array(&to_voxels.to_cols_array().map(f64::round));
        let miss =
            |corner: DVec3| to_voxels.transform_point3(corner) - whole.transform_point3(corner);
        let is_permutation = whole.matrix3.transpose() * whole.matrix3 == DMat3::IDENTITY;
        let agree = |shift: DVec3| {
            is_permutation
                && last
                    .corners()
                    .into_iter()
                    .all(|corner| (miss(corner) - shift).abs().max_element() <= tolerance::ON_SLICE)
        };
        let [own, theirs] = [mask.to_patient, map].map(|map| {
            listed(
                DVec3::new(map.x_axis.length(), map.y_axis.length(), map.z_axis.length()),
                " by ",
            )
        });
        let cause = match miss(DVec3::ZERO) {
            _ if agree(DVec3::ZERO) => return None,
            shift if agree(shift) => format!(
                "it is shifted from the pictures' by ({}) of a voxel",
                listed((100.0 * shift).round() / 100.0 + 0.0, ", ")
            ),
            _ if own == theirs => "its axes are turned from the pictures'".into(),
            _ => format!("its voxels are {own} mm, and the pictures' {theirs} mm"),
        };
        Some(format!("the mask is on another grid: {cause}"))
    }
}

fn listed(values: DVec3, between: &str) -> String {
    values.to_array().map(|value| Decimal::significant(value, 4).to_string()).join(between)
}
