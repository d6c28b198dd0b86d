//! The kinds of file that are written.

use std::path::Path;

use crate::drawing::files::Format as DrawingFormat;
use crate::files;
use crate::imaging::volume::MaskFormat;
use crate::polyhedron::files::OutputFormat as MeshFormat;
use crate::scene::Format;
use crate::text::{Diagnostic, codes};

/// A kind of output file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExportFormat {
    Mesh(MeshFormat),
    /// MOVIE.BYU's special-function file.
    Heights,
    /// `Format::Gift4` or `Format::Gift5`.
    Deck(Format),
    /// `Format::Brlcad` or `Format::BrlcadAscii`.
    Database(Format),
    Gcode,
    Cl,
    Locations,
    Contours,
    Imod,
    ContourDxf,
    StructureSet,
    Mask(MaskFormat),
    Measures,
    Drawing(DrawingFormat),
    Shotlines,
    ThicknessMap,
    Project,
}

impl ExportFormat {
    pub const MESHES: &[Self] = &[
        Self::Mesh(MeshFormat::Stl),
        Self::Mesh(MeshFormat::Obj),
        Self::Mesh(MeshFormat::Ply),
        Self::Mesh(MeshFormat::Glb),
        Self::Mesh(MeshFormat::ThreeMf),
        Self::Mesh(MeshFormat::Byu),
        Self::Mesh(MeshFormat::Byu1978),
    ];
    pub const DECKS: &[Self] = &[Self::Deck(Format::Gift5), Self::Deck(Format::Gift4)];
    pub const GRIDS: &[Self] = &[Self::ThicknessMap, Self::Shotlines];
    pub const DATABASES: &[Self] =
        &[Self::Database(Format::Brlcad), Self::Database(Format::BrlcadAscii)];
    pub const CONTOURS: &[Self] = &[Self::Contours, Self::Imod, Self::ContourDxf];
    /// Those, and the formats for which a stack needs its pictures.
    pub const STACKS: &[Self] = &[
        Self::Contours,
        Self::Imod,
        Self::ContourDxf,
        Self::StructureSet,
        Self::Mask(MaskFormat::Nifti),
        Self::Mask(MaskFormat::Nrrd),
    ];
    pub const PATHS: &[Self] = &[Self::Gcode, Self::Cl, Self::Locations];
    pub const DRAWINGS: &[Self] = &[
        Self::Drawing(DrawingFormat::Svg),
        Self::Drawing(DrawingFormat::Pdf),
        Self::Drawing(DrawingFormat::Dxf),
        Self::Drawing(DrawingFormat::Png),
        Self::Drawing(DrawingFormat::Json),
    ];

    /// What `--to` calls it. Any of its extensions serves there too.
    pub fn name(self) -> &'static str {
        self.facts().0
    }

    pub fn description(self) -> &'static str {
        self.facts().1
    }

    /// The usual one comes first.
    pub fn extensions(self) -> &'static [&'static str] {
        self.facts().2
    }

    pub fn needs_pictures(self) -> bool {
        matches!(self, Self::StructureSet | Self::Mask(_))
    }

    fn facts(self) -> (&'static str, &'static str, &'static [&'static str]) {
        let as_read = |name, format: Format| (name, format.description(), format.extensions());
        match self {
            Self::Mesh(MeshFormat::Stl) => ("stl", "STL mesh", &["stl"]),
            Self::Mesh(MeshFormat::Obj) => ("obj", "OBJ mesh", &["obj"]),
            Self::Mesh(MeshFormat::Ply) => ("ply", "PLY mesh", &["ply"]),
            Self::Mesh(MeshFormat::Glb) => ("glb", "binary glTF", &["glb"]),
            Self::Mesh(MeshFormat::ThreeMf) => as_read("3mf", Format::ThreeMf),
            Self::Mesh(MeshFormat::Byu) => ("byu", "MOVIE.BYU mesh", &["byu", "g"]),
            Self::Mesh(MeshFormat::Byu1978) => ("byu1978", "MOVIE.BYU of 1978", &["byu", "g"]),
            Self::Heights => ("heights", "MOVIE.BYU special-function file", &["txt"]),
            Self::Deck(Format::Gift4) => as_read("gift4", Format::Gift4),
            Self::Deck(format) => as_read("gift5", format),
            Self::Database(Format::BrlcadAscii) => as_read("asc", Format::BrlcadAscii),
            Self::Database(format) => as_read("brlcad", format),
            Self::Gcode => as_read("gcode", Format::Gcode),
            Self::Cl => as_read("cl", Format::Cl),
            Self::Locations => ("csv", "table of cutter locations", &["csv"]),
            Self::Contours => ("csv", "contour table", &["csv"]),
            Self::StructureSet => as_read("rtstruct", Format::Dicom),
            Self::Mask(MaskFormat::Nifti) => ("nifti", "NIfTI label mask", &["nii.gz", "nii"]),
            Self::Mask(MaskFormat::Nrrd) => ("nrrd", "NRRD segmentation", &["seg.nrrd", "nrrd"]),
            Self::Imod => as_read("imod", Format::Imod),
            Self::ContourDxf => as_read("dxf", Format::Dxf),
            Self::Measures => ("csv", "table of measures", &["csv"]),
            Self::Drawing(DrawingFormat::Svg) => ("svg", "SVG drawing", &["svg"]),
            Self::Drawing(DrawingFormat::Pdf) => ("pdf", "PDF drawing", &["pdf"]),
            Self::Drawing(DrawingFormat::Dxf) => ("dxf", "DXF drawing", &["dxf"]),
            Self::Drawing(DrawingFormat::Png) => ("png", "PNG picture", &["png"]),
            Self::Drawing(DrawingFormat::Json) => ("json", "JSON list of lines", &["json"]),
            Self::Shotlines => ("csv", "table of shotlines", &["csv"]),
            Self::ThicknessMap => ("png", "map of thickness", &["png"]),
            Self::Project => as_read("project", Format::Project),
        }
    }

    /// The one of `offered` that has this name or extension.
    pub fn named(offered: &[Self], name: &str) -> Result<Self, Diagnostic> {
        let word = name.trim_start_matches('.').to_lowercase();
        let named = offered.iter().find(|format| format.name() == word).copied();
        named.or_else(|| Self::with_extension(offered, &word)).ok_or_else(|| {
            let names: Vec<_> = offered.iter().map(|format| format.name()).collect();
            codes::BAD_ARGUMENT
                .error(format!("\"{name}\" is not a format that this can be written in"))
                .with_help(format!("choose one of {}", names.join(", ")))
        })
    }

    /// The one of `offered` that a file's name ends in.
    pub fn of_path(offered: &[Self], path: &Path) -> Result<Self, Diagnostic> {
        // Only a database or a NIfTI mask is gzipped for its name's sake.
        let packed: Vec<_> = offered
            .iter()
            .copied()
            .filter(|format| matches!(format, Self::Database(_) | Self::Mask(MaskFormat::Nifti)))
            .collect();
        if let Some(format) =
            Self::with_extension(&packed, &files::extension(&path.with_extension("")))
                .filter(|_| files::extension(path) == "gz")
        {
            return Ok(format);
        }
        Self::with_extension(offered, &files::extension(path)).ok_or_else(|| {
            let mut endings: Vec<_> = offered.iter().map(|format| format.extensions()[0]).collect();
            endings.dedup();
            codes::BAD_ARGUMENT
                .error(format!("cannot tell what to write from the name {}", path.display()))
                .with_help(format!("end it in one of .{}", endings.join(", .")))
        })
    }

    fn with_extension(offered: &[Self], extension: &str) -> Option<Self> {
        offered.iter().find(|format| format.extensions().contains(&extension)).copied()
    }
}
