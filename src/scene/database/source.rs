//! A database as a node holds it, from its file and back.

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::brlcad::{Database, codes, file};
use crate::files;
use crate::scene::{Format, Input, TextSource};
use crate::text::{self, Diagnostic, Severity};

/// A database, as the text of a version 5 `.asc` file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DatabaseSource {
    pub text: TextSource,
    /// The objects that the user has chosen to see. With none, it is the top object with the most regions.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tops: Vec<String>,
    /// The `.g` file that the text was made of, whose bytes the unedited objects keep.
    #[serde(default, skip_serializing_if = "Option::is_none", with = "packed")]
    original: Option<Arc<[u8]>>,
}

impl From<TextSource> for DatabaseSource {
    fn from(text: TextSource) -> Self {
        Self { text, tops: Vec::new(), original: None }
    }
}

pub fn open(input: &Input) -> Result<(DatabaseSource, Vec<Diagnostic>), Diagnostic> {
    let mut found = Vec::new();
    let bytes = file::unpacked(&input.bytes, &mut found)?;
    if file::is_binary(&bytes) {
        let text = TextSource::new(Format::Brlcad, &file::text_of(&bytes, &mut found)?);
        return Ok((DatabaseSource { original: Some(bytes.into()), ..text.into() }, found));
    }
    let decoded = text::decode(&bytes)?;
    found.extend(decoded.code_page_warning());
    let text = match file::upgraded(&decoded.text, &mut found) {
        Some(text) => {
            let message =
                "this database is of version 4, and is shown and saved in the form of version 5";
            found.push(codes::DATABASE_UPGRADED.note(message));
            TextSource::new(Format::BrlcadAscii, &text)
        }
        None => TextSource {
            form: Arc::new(decoded.form),
            ..TextSource::new(Format::BrlcadAscii, &decoded.text)
        },
    };
    Ok((text.into(), found))
}

impl DatabaseSource {
    /// The bytes of a `.g` file or of an `.asc` file, with what that loses. `database` is what the text reads as.
    pub fn write(
        &self,
        database: &Database,
        format: Format,
    ) -> Result<(Vec<u8>, Vec<Diagnostic>), Diagnostic> {
        let text = String::from(&self.text.text);
        Ok(match format {
            Format::Brlcad => file::binary_of(database, &text, self.original.as_deref()),
            _ => (self.text.form.encode(&text)?, file::text_losses(database)),
        })
    }

    /// What to save under a name, which decides the form. It fails if any of the text would be lost.
    pub fn saved_as(&self, path: &Path) -> Result<Vec<u8>, Diagnostic> {
        let is_gzipped = files::extension(path) == "gz";
        let format =
            match files::extension(&if is_gzipped { path.with_extension("") } else { path.into() })
                .as_str()
            {
                "g" => Format::Brlcad,
                "asc" => Format::BrlcadAscii,
                _ => self.text.format,
            };
        let (database, faults) = Database::read(&String::from(&self.text.text));
        let (bytes, losses) = self.write(&database, format)?;
        let mut errors =
            faults.into_iter().chain(losses).filter(|one| one.severity == Severity::Error);
        if let Some(error) = errors.next().filter(|_| format == Format::Brlcad) {
            let message = format!("{} was not saved: {}", files::name(path), error.message);
            return Err(Diagnostic { message, ..error }
                .with_help("mend that, or save the text as an .asc file"));
        }
        Ok(if is_gzipped { file::gzipped(&bytes) } else { bytes })
    }
}

/// A project holds the original gzipped, in base 64.
mod packed {
    use std::sync::Arc;

    use base64::prelude::{BASE64_STANDARD, Engine};
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    use crate::brlcad::file;

    pub fn serialize<S: Serializer>(
        bytes: &Option<Arc<[u8]>>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(
            &BASE64_STANDARD.encode(file::gzipped(bytes.as_deref().unwrap_or_default())),
        )
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Option<Arc<[u8]>>, D::Error> {
        let packed =
            BASE64_STANDARD.decode(String::deserialize(deserializer)?).map_err(Error::custom)?;
        let mut faults = Vec::new();
        let bytes = file::unpacked(&packed, &mut faults)
            .ok()
            .filter(|bytes| faults.is_empty() && file::is_binary(bytes));
        bytes
            .map(|bytes| Some(bytes.into()))
            .ok_or_else(|| Error::custom("a database's original is not whole"))
    }
}
