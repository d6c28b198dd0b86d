//! The structure set that a stack was read from, so that what the user has not touched is handed back as it came.

use std::sync::Arc;

use super::{GEOMETRIES, NAMES, NUMBER, OWNER, structure_set};
use crate::contour::{Contour, Stack, Structure};
use crate::imaging::dicom::tags::CHARACTER_SET;
use crate::imaging::dicom::{DataElement, DataSet, items};
use crate::text::Diagnostic;

pub const OBSERVATIONS: u32 = 0x3006_0080;

/// All that the file has of one structure.
#[derive(Clone)]
pub struct OriginalRoi<'a> {
    pub number: i64,
    pub structure: Arc<Structure>,
    pub definition: DataElement<'a>,
    pub geometry: Option<DataElement<'a>>,
    pub observations: Vec<DataElement<'a>>,
    character_set: String,
}

impl<'a> OriginalRoi<'a> {
    pub fn all(set: DataElement<'a>) -> Result<Vec<Self>, Diagnostic> {
        let [names, geometries, observations, character_set] =
            set.find([NAMES, GEOMETRIES, OBSERVATIONS, CHARACTER_SET])?;
        let numbered = |sequence, tag: u32| -> Result<Vec<_>, Diagnostic> {
            items(sequence)
                .map(|item| {
                    item.and_then(|item| {
                        Ok((item.find([tag])?[0].and_then(DataElement::whole_number), item))
                    })
                })
                .collect()
        };
        let (geometries, observations) =
            (numbered(geometries, OWNER)?, numbered(observations, OWNER)?);
        let roi = |((number, definition), structure): ((Option<i64>, _), _)| {
            let of = |all: &[(Option<i64>, DataElement<'a>)]| -> Vec<_> {
                all.iter().filter(|one| one.0 == number).map(|one| one.1).collect()
            };
            // Contours that are spread over several items are written afresh, in one.
            let geometry = <[_; 1]>::try_from(of(&geometries)).ok().map(|[only]| only);
            let character_set = character_set.map(DataElement::text).unwrap_or_default();
            Some(Self {
                number: number?,
                structure,
                definition,
                geometry,
                observations: of(&observations),
                character_set,
            })
        };
        Ok(numbered(names, NUMBER)?
            .into_iter()
            .zip(structure_set(set)?.0.structures)
            .filter_map(roi)
            .collect())
    }

    /// For each structure of a stack, the one that it was: with the same name and contours, or failing that with either.
    pub fn matched(mut unused: Vec<Self>, stack: &Stack) -> Vec<Option<Self>> {
        let mut found = vec![None; stack.structures.len()];
        for (needs_name, needs_contours) in [(true, true), (true, false), (false, true)] {
            for (slot, structure) in
                found.iter_mut().zip(&stack.structures).filter(|(slot, _)| slot.is_none())
            {
                let suits = |roi: &Self| {
                    let is_named = if needs_name {
                        roi.structure.name == structure.name
                    } else {
                        structure.node_count() > 0
                    };
                    is_named && (!needs_contours || roi.has_contours_of(structure))
                };
                *slot = unused.iter().position(suits).map(|index| unused.remove(index));
                // Two structures of a faulty file may share a number, which only one can keep.
                unused.retain(|other| {
                    slot.as_ref().is_none_or(|roi: &Self| roi.number != other.number)
                });
            }
        }
        found
    }

    pub fn has_contours_of(&self, structure: &Structure) -> bool {
        let is_drawn = |contour: &&Contour| !contour.nodes.is_empty();
        self.structure
            .contours
            .iter()
            .filter(is_drawn)
            .eq(structure.contours.iter().filter(is_drawn))
    }

    /// A copy of one of its items, without some elements.
    pub fn copy(&self, item: DataElement, left_out: &[u32]) -> Result<DataSet, Diagnostic> {
        DataSet::copied(item, &self.character_set, &|tag| !left_out.contains(&tag))
    }
}
