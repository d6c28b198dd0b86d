//! Telling whether the name of a file or a folder gives a patient away.

use std::path::Path;

use super::tags::{CHARACTER_SET, PATIENT_ID, PATIENT_NAME};
use super::{DicomFile, characters, is_dicom};
use crate::files;
use crate::imaging::folder;

/// The patient's elements come within this much of a file.
const START_BYTES: usize = 1 << 18;

/// A shorter word is an initial, or would be found in any name by chance. Two bytes of UTF-8 are two Latin letters.
const SHORTEST: usize = 3;

/// Of a folder, so many files are tried.
const TRIED: usize = 16;

/// The words of a patient's name, and the patient's ID, in lower case and without punctuation.
#[derive(Default)]
pub struct PatientWords(Vec<String>);

impl PatientWords {
    /// Those of a DICOM file, or of the first files of a folder. Anything else has none.
    pub fn of(path: &Path) -> Self {
        let tried = if path.is_dir() {
            folder::files_in(path).unwrap_or_default()
        } else {
            vec![path.into()]
        };
        let mut words: Vec<_> =
            tried.iter().take(TRIED).filter_map(|file| read(file)).flatten().collect();
        words.retain(|word| word.len() >= SHORTEST);
        Self(words)
    }

    pub fn extend(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    pub fn are_in(&self, name: &str) -> bool {
        let name = folded(name);
        self.0.iter().any(|word| name.contains(word))
    }
}

fn folded(text: &str) -> String {
    text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "")
}

fn read(path: &Path) -> Option<Vec<String>> {
    let start = path
        .is_file()
        .then(|| files::read_start(path, START_BYTES).ok())?
        .filter(|start| is_dicom(start))?;
    // A deflated file cannot be read in part.
    let bytes = if DicomFile::read(&start).is_ok() { start } else { files::read(path).ok()? };
    let (file, mut character_set, mut words) =
        (DicomFile::read(&bytes).ok()?, String::new(), Vec::new());
    for element in file
        .data_set()
        .children()
        .map_while(Result::ok)
        .take_while(|element| element.tag <= PATIENT_ID)
    {
        let text = || characters::decode(element.value.rest, &character_set, &mut Vec::new());
        match element.tag {
            CHARACTER_SET => character_set = element.text(),
            PATIENT_NAME => {
                words.extend(text().split(['^', '=', ' ', ',']).chain([&*text()]).map(folded))
            }
            PATIENT_ID => words.push(folded(&text())),
            _ => {}
        }
    }
    Some(words)
}
