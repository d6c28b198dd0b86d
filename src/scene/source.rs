//! What a node holds: the things that the user wrote or opened.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ropey::Rope;
use serde::{Deserialize, Serialize};

use super::contours::ContourSource;
use super::database::DatabaseSource;
use super::images::ImageSource;
use super::machining::Setup;
use super::mesh::MeshSource;
use super::{Family, Format, NodeId};
use crate::text::TextForm;

/// The content of a node. It is cheap to clone, since undo keeps a copy for each step.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[expect(clippy::large_enum_variant, reason = "there is one for each node, and undo shares it")]
pub enum Source {
    /// Nothing but the node's parts.
    Group,
    Deck(TextSource),
    Database(DatabaseSource),
    /// A part program, CL file or G-code, and how it is simulated and posted.
    Machining(TextSource, Setup),
    Contours(Arc<ContourSource>),
    Mesh(Arc<MeshSource>),
    /// A link to a scan, sections, a blueprint or a photograph.
    Images(Arc<ImageSource>),
    /// Shows again what another node derives. That node is not itself an instance, and gives solids.
    Instance(NodeId),
}

impl Source {
    /// A deck, a database or a program for a machine, as the text's format says.
    pub fn from_text(text: TextSource) -> Self {
        match text.format.family() {
            Family::Machining => Self::Machining(text, Setup::default()),
            Family::Database => Self::Database(text.into()),
            _ => Self::Deck(text),
        }
    }

    pub fn family(&self) -> Option<Family> {
        match self {
            Self::Group | Self::Instance(_) => None,
            Self::Deck(_) => Some(Family::Deck),
            Self::Database(_) => Some(Family::Database),
            Self::Machining(..) => Some(Family::Machining),
            Self::Contours(_) => Some(Family::Contours),
            Self::Mesh(_) => Some(Family::Mesh),
            Self::Images(_) => Some(Family::Images),
        }
    }

    /// Whether it gives parts, and so can have instances.
    pub fn gives_parts(&self) -> bool {
        match self {
            Self::Deck(_) | Self::Database(_) | Self::Contours(_) | Self::Mesh(_) => true,
            Self::Group | Self::Machining(..) | Self::Images(_) | Self::Instance(_) => false,
        }
    }

    pub fn text(&self) -> Option<&TextSource> {
        match self {
            Self::Deck(text) | Self::Machining(text, _) => Some(text),
            Self::Database(DatabaseSource { text, .. }) => Some(text),
            Self::Group
            | Self::Contours(_)
            | Self::Mesh(_)
            | Self::Images(_)
            | Self::Instance(_) => None,
        }
    }

    pub(super) fn text_mut(&mut self) -> Option<&mut TextSource> {
        match self {
            Self::Deck(text) | Self::Machining(text, _) => Some(text),
            Self::Database(DatabaseSource { text, .. }) => Some(text),
            Self::Group
            | Self::Contours(_)
            | Self::Mesh(_)
            | Self::Images(_)
            | Self::Instance(_) => None,
        }
    }
}

/// A text that the editor works on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TextSource {
    pub format: Format,
    #[serde(rename = "lines", with = "lines")]
    pub text: Rope,
    #[serde(default)]
    pub form: Arc<TextForm>,
    /// Where the text was read from, which is where its macro libraries are looked for. A project does not keep it.
    #[serde(skip)]
    pub folder: Option<PathBuf>,
    /// The library files that the text used when its project was saved, by the name that it asks for them by.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub includes: Arc<BTreeMap<String, String>>,
}

impl TextSource {
    pub fn new(format: Format, text: &str) -> Self {
        Self {
            format,
            text: Rope::from_str(text),
            form: Arc::default(),
            folder: None,
            includes: Arc::default(),
        }
    }
}

/// A text is stored a line at a time, so that two versions of a project can be compared.
mod lines {
    use ropey::Rope;
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(text: &Rope, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(String::from(text).split('\n'))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Rope, D::Error> {
        Ok(Rope::from_str(&Vec::<String>::deserialize(deserializer)?.join("\n")))
    }
}

/// Names one state of something that changes. Undo brings an old revision back; no new state ever repeats one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Revision(u64);

impl Revision {
    pub fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

impl Default for Revision {
    fn default() -> Self {
        Self::fresh()
    }
}
