//! The one table of the formats that open.
//!
//! A row gives a format's name for `--format`, its description, its extensions, how it is recognised and who reads it.
//! Recognition, help and file dialogs all go by the table, and a test holds the manual to it.

pub(super) mod foreign;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use super::{Input, contours, deck, machining, project};
use crate::brlcad;
use crate::contour::files::{
    ContourReading, chain, dicom, dxf, geojson, imod, jser, nuages, segments, shapefile, surpac,
    table,
};
use crate::imaging::{pictures, volume};
use crate::polyhedron::files::{MeshBuilder, byu, faces, gltf, obj, ply, stl, threemf};
use crate::text::Diagnostic;

/// Makes the enum and its table from the same rows, so that neither can lack a format.
macro_rules! formats {
    ($($format:ident = $name:literal, $description:literal, $extensions:expr, $recognisers:expr, $reader:expr;)*) => {
        /// A kind of input file. Projects store the names of the variants.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
        pub enum Format {
            $(#[value(name = $name, help = $description)] $format,)*
        }

        const TABLE: &[FormatRow] = {
            use {Reader::*, Recogniser::*};
            &[$(FormatRow {
                description: $description,
                extensions: &$extensions,
                recognisers: &$recognisers,
                reader: $reader,
            },)*]
        };
    };
}

// Text recognisers are tried in this order, after those of the extension's own family. The laxest come last.
formats! {
    Project = "project", "Cardloft project", ["ron"], [Signature(project::recognise)], Scene;

    Stl = "stl", "STL mesh", ["stl"],
        [Signature(stl::is_whole_binary), Text(stl::recognise), Content(|input| stl::starts_with_facets(&input.bytes))],
        Mesh(|input, mesh| match stl::is_binary(&input.bytes) {
            true => stl::read_binary(&input.bytes, mesh),
            false => stl::read_text(input.text()?, mesh),
        });
    Obj = "obj", "OBJ mesh", ["obj"], [Text(obj::recognise)], Mesh(|input, mesh| obj::read(input.text()?, mesh));
    Ply = "ply", "PLY mesh", ["ply"], [Signature(ply::recognise)], Mesh(|input, mesh| ply::read(&input.bytes, mesh));
    Gltf = "gltf", "glTF scene", ["gltf", "glb"], [Signature(gltf::is_binary), Text(gltf::is_text)],
        Mesh(|input, mesh| gltf::read(&input.bytes, |path| input.beside(path), mesh));
    ThreeMf = "3mf", "3MF model", ["3mf"], [Signature(threemf::recognise)],
        Mesh(|input, mesh| threemf::read(&input.bytes, mesh));
    Faces = "faces", "face deck", ["faces"], [Text(faces::recognise)],
        Mesh(|input, mesh| faces::read(input.text()?, mesh));
    Byu = "byu", "MOVIE.BYU mesh", ["byu", "g"], [Text(byu::recognise)],
        Mesh(|input, mesh| byu::read(input.text()?, mesh));

    Gift1 = "gift1", "MORSE-CG deck (v1)", ["cg1"], [Dialects(deck::recognise)], Deck;
    Gift4 = "gift4", "GIFT deck (v4)", ["cg4"], [Dialects(deck::recognise)], Deck;
    Gift5 = "gift5", "GIFT5 deck (v5)", ["cg", "cg5"], [Dialects(deck::recognise)], Deck;
    Britl = "britl", "BRITL deck", ["britl"], [Dialects(deck::recognise)], Deck;

    Brlcad = "brlcad", "BRL-CAD database", ["g"], [Signature(brlcad::file::is_binary)], Database;
    BrlcadAscii = "asc", "BRL-CAD ASCII database", ["asc"], [Signature(brlcad::file::is_text)], Database;

    Apt = "apt", "APT part program", ["apt"], [Dialects(machining::recognise)], Machining;
    Cl = "cl", "CL file", ["cl", "cls", "clsf", "ncl", "clt", "aptsource"], [Dialects(machining::recognise)], Machining;
    Gcode = "gcode", "G-code", ["nc", "ngc", "gcode", "tap", "cnc"], [Dialects(machining::recognise)], Machining;
    Klartext = "klartext", "Heidenhain Klartext", ["h"], [Dialects(machining::recognise)], Machining;

    Dicom = "dicom", "DICOM RT structure set", ["dcm"], [Signature(dicom::recognise)],
        Contours(|input| dicom::read(&input.bytes));
    Imod = "imod", "IMOD model", ["mod"], [Signature(imod::recognise)], Contours(|input| imod::read(&input.bytes));
    Mask = "mask", "NIfTI or NRRD label mask", ["nii", "nrrd"], [Signature(volume::is_mask)],
        Contours(|input| crate::contour::files::mask::read(&input.bytes, &input.path));
    Jser = "jser", "PyReconstruct series", ["jser"], [Text(jser::recognise)], Contours(|input| jser::read(input.text()?));
    GeoJson = "geojson", "GeoJSON contours", ["geojson"], [Text(geojson::recognise)],
        Contours(|input| geojson::read(input.text()?, &input.stack.heights));
    Shapefile = "shapefile", "shapefile", ["shp"], [Signature(shapefile::recognise)],
        Contours(|input| shapefile::read(&input.bytes, &input.stack.heights, |extension| input.companion(extension)));
    Dxf = "dxf", "DXF polylines", ["dxf"], [Signature(dxf::is_binary), Text(dxf::recognise)],
        Contours(|input| match dxf::is_binary(&input.bytes) {
            true => dxf::read_binary(&input.bytes),
            false => dxf::read(input.text()?),
        });
    Surpac = "surpac", "Surpac strings", ["str"], [Text(surpac::recognise)], Contours(|input| surpac::read(input.text()?));
    Nuages = "nuages", "nuages contours", ["cnt"], [Text(nuages::recognise)], Contours(|input| nuages::read(input.text()?));
    Segments = "segments", "1978 segment stream", ["seg"], [Text(segments::recognise)],
        Contours(|input| segments::read(input.text()?));
    ChainCode = "chaincode", "Freeman chain code", ["chain"], [Text(chain::recognise)],
        Contours(|input| chain::read(input.text()?));
    ContourTable = "csv", "contour table", ["csv", "tsv", "xyz"], [Content(contours::is_table)],
        Contours(|input| table::read(input.text()?));

    DicomImages = "dicom-images", "DICOM image series", ["ima", "dicom"], [Signature(crate::imaging::dicom::is_image)], Images;
    Volume = "volume", "NIfTI or NRRD scan", ["nhdr"], [Signature(volume::recognise)], Images;
    Picture = "picture", "PNG, JPEG or TIFF picture", pictures::EXTENSIONS, [Signature(pictures::recognise)], Images;
}

struct FormatRow {
    description: &'static str,
    extensions: &'static [&'static str],
    recognisers: &'static [Recogniser],
    reader: Reader,
}

/// One way of telling a format by a file's content.
#[derive(Clone, Copy)]
pub(super) enum Recogniser {
    /// Bytes that no other format has. Signatures are tried first, before the formats that are not read.
    Signature(fn(&[u8]) -> bool),
    Text(fn(&str) -> bool),
    Content(fn(&Input) -> bool),
    /// Tells all the formats of a family apart at once.
    Dialects(fn(&Input) -> Option<Format>),
}

/// What becomes of a file of a format.
#[derive(Clone, Copy)]
pub(super) enum Reader {
    /// It is kept as text for the editor, and parsed whenever it is derived. So is `Machining`.
    Deck,
    Machining,
    /// It is turned into text for the editor.
    Database,
    Contours(fn(&Input) -> ContourReading),
    Mesh(fn(&Input, &mut MeshBuilder) -> Result<(), Diagnostic>),
    /// It is linked to, and read whenever it is derived.
    Images,
    /// It is a whole scene.
    Scene,
}

/// Which tool a format belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Deck,
    Database,
    Machining,
    Contours,
    Mesh,
    Images,
    Project,
}

impl Format {
    pub fn all() -> impl Iterator<Item = Self> {
        <Self as clap::ValueEnum>::value_variants().iter().copied()
    }

    pub fn from_extension(extension: &str) -> Option<Self> {
        Self::all().find(|format| format.extensions().contains(&extension))
    }

    pub fn family(self) -> Family {
        match self.reader() {
            Reader::Deck => Family::Deck,
            Reader::Database => Family::Database,
            Reader::Machining => Family::Machining,
            Reader::Contours(_) => Family::Contours,
            Reader::Mesh(_) => Family::Mesh,
            Reader::Images => Family::Images,
            Reader::Scene => Family::Project,
        }
    }

    pub fn description(self) -> &'static str {
        TABLE[self as usize].description
    }

    /// The usual one comes first.
    pub fn extensions(self) -> &'static [&'static str] {
        TABLE[self as usize].extensions
    }

    pub(super) fn recognisers(self) -> &'static [Recogniser] {
        TABLE[self as usize].recognisers
    }

    pub(super) fn reader(self) -> Reader {
        TABLE[self as usize].reader
    }
}

impl Family {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Deck => "deck",
            Self::Database => "database",
            Self::Machining => "tool path",
            Self::Contours => "contour stack",
            Self::Mesh => "mesh",
            Self::Images => "pictures",
            Self::Project => "project",
        }
    }
}
