//! The formats that people bring and Cardloft does not read, each with what to do instead.
//!
//! Only the start of a file is looked at. These tests run before those of the text formats that are read, several of which
//! begin with a free title, so each must ask for more than a title could hold by chance.

mod evidence;

use crate::imaging::dicom;
use crate::scene::codes;
use crate::text::{self, Diagnostic};
use evidence::*;

/// How much of a file is looked at.
const START_BYTES: usize = 1 << 16;

const TO_MESH: &str =
    "convert it to glTF, STL, OBJ or PLY, as Blender, MeshLab or the program that made it can";
const FROM_CAD: &str = "export it from the CAD program as a mesh: STL, OBJ or PLY";
const TO_SURFACE: &str = "export its outer surface as STL, OBJ or PLY, as Gmsh or ParaView can";
const TO_DECK: &str = "write its bodies and regions as a GIFT deck, or export it as STL or OBJ";
const FROM_BRLCAD: &str = "convert it with BRL-CAD's dbupgrade or g2asc";
const TO_GCODE: &str = "post the job as ISO G-code, or export its CL file from the CAM program";
const FROM_BOARD: &str = "make G-code of it with a CAM program for circuit boards";
const TO_VOLUME: &str = "save it as one NIfTI or NRRD file, as 3D Slicer can";
const TO_RTSTRUCT: &str = "open the study's RTSTRUCT file, whose name often starts with RS";
const FROM_CLOUD: &str =
    "mesh it in CloudCompare or MeshLab, or export contours with a `loop` column";
const FROM_GIS: &str = "export its contour lines as GeoJSON or a shapefile, as QGIS can";
const TO_DXF: &str = "save it as ASCII DXF";
const TO_CSV: &str = "save the sheet as CSV, with the columns x, y, z, loop and structure";
const UNPACK: &str = "unpack it, and open what it holds";

/// What it is, what to do, and its test. Where two tests may both pass, the narrower comes first.
type ForeignFormat = (&'static str, &'static str, fn(&FileStart) -> bool);

#[rustfmt::skip]
const FOREIGN: &[ForeignFormat] = &[
    // CAD
    ("IFC building models are", FROM_CAD, |s| s.starts("ISO-10303-21;") && s.has("('IFC")),
    ("STEP files are", FROM_CAD, |s| s.starts("ISO-10303-21;") || s.is_xml("iso_10303_28")),
    ("IGES files are", FROM_CAD, is_iges),
    ("Parasolid files are", FROM_CAD, |s| s.starts("**ABCDEFGHIJKLMNOPQRSTUVWXYZ") || s.has(": TRANSMIT FILE created by modeller")),
    ("ACIS files are", FROM_CAD, is_acis),
    ("SolidWorks files are", FROM_CAD, |s| s.is_binary_named(&["sldprt", "sldasm", "slddrw"])),
    ("Inventor files are", FROM_CAD, |s| s.is_ole() && s.is_binary_named(&["ipt", "iam"])),
    ("CATIA files are", FROM_CAD, |s| s.at(0, b"V5_CFV2\0")),
    ("Creo files are", FROM_CAD, |s| s.at(0, b"#UGC:2 ")),
    ("NX files are", FROM_CAD, |s| s.at(0, b"SPLMSSTR")),
    ("JT files are", FROM_CAD, |s| s.at(0, b"Version ") && s.line(0).contains(" JT") && s.is_binary()),
    ("Rhino files are", FROM_CAD, |s| s.at(0, b"3D Geometry File Format ")),
    ("Open CASCADE BREP files are", FROM_CAD, |s| s.has_line("CASCADE Topology V")),
    ("FreeCAD documents are", FROM_CAD, |s| s.is_zip() && s.at(30, b"Document.xml")),
    ("DWG drawings are", TO_DXF, |s| s.at(0, b"AC10") && s.is_binary()),
    // Meshes and scenes
    ("AMF files are", TO_MESH, |s| s.is_xml("amf") || s.is_zip() && s.has(".amf")),
    ("OFF meshes are", TO_MESH, is_off),
    ("VRML is", TO_MESH, |s| s.starts("#VRML V") || s.starts("#Inventor V")),
    ("X3D is", TO_MESH, |s| s.is_xml("X3D") || s.starts("#X3D V")),
    ("COLLADA files are", TO_MESH, |s| s.is_xml("COLLADA")),
    ("FBX files are", TO_MESH, |s| s.at(0, b"Kaydara FBX Binary") || s.has_line("FBXHeaderExtension:")),
    ("3DS files are", TO_MESH, |s| s.at(0, b"MM") && s.at(6, b"\x02\0\x0a\0\0\0")),
    ("USD files are", TO_MESH, |s| s.starts("#usda ") || s.at(0, b"PXR-USDC") || s.is_zip() && s.has(".usd")),
    ("Blender files are", TO_MESH, |s| s.at(0, b"BLENDER") && s.is_binary() || s.is_binary_named(&["blend"])),
    ("VTK files are", TO_SURFACE, |s| s.starts("# vtk DataFile") || s.is_xml("VTKFile")),
    ("Gmsh meshes are", TO_SURFACE, |s| s.starts("$MeshFormat") || s.starts("$NOD\n")),
    ("Medit meshes are", TO_SURFACE, |s| s.starts("MeshVersionFormatted")),
    ("Nastran input is", TO_SURFACE, is_nastran),
    ("LS-DYNA input is", TO_SURFACE, |s| s.lines().any(|line| line.eq_ignore_ascii_case("*KEYWORD"))),
    ("Abaqus input is", TO_SURFACE, is_abaqus),
    // Solids for transport and vulnerability codes
    ("FLUKA input is", TO_DECK, |s| s.has_line("GEOBEGIN")),
    ("PHITS input is", TO_DECK, |s| s.lines().any(|line| line.starts_with('[') && line.replace(' ', "").eq_ignore_ascii_case("[surface]"))),
    ("MCNP input is", TO_DECK, is_mcnp),
    ("OpenShieldHIT geometry is", TO_DECK, has_named_zones),
    ("GDML is", TO_DECK, |s| s.is_xml("gdml")),
    ("OpenMC geometry is", TO_DECK, |s| s.is_xml("geometry") && s.has("<cell ")),
    ("BRL-CAD's binary databases of version 4 are", FROM_BRLCAD, |s| s.at(0, b"I") && s.at(2, b"v4\0")),
    // Machines
    ("Sinumerik programs are", TO_GCODE, is_sinumerik),
    ("Gerber files are", FROM_BOARD, is_gerber),
    ("Excellon drill files are", FROM_BOARD, is_excellon),
    ("HPGL plots are", TO_DXF, is_hpgl),
    // Images
    ("DICOM dose and plan files are", TO_RTSTRUCT, |s| dicom::modality(s.bytes).is_some_and(|kind| ["RTDOSE", "RTPLAN"].contains(&&*kind))),
    ("DICOM segmentations are", "export it as a NIfTI or NRRD mask, or as a structure set", |s| dicom::modality(s.bytes).is_some_and(|kind| kind == "SEG")),
    ("DICOM reports and registrations are", TO_RTSTRUCT, |s| dicom::modality(s.bytes).is_some()),
    ("NIfTI volumes in two files are", TO_VOLUME, |s| s.at(344, b"ni1\0")),
    ("MetaImage volumes are", TO_VOLUME, |s| s.has_line("NDims =") && s.has_line("ElementDataFile =")),
    ("MRC volumes are", TO_VOLUME, |s| s.at(208, b"MAP ") && s.is_binary()),
    ("IMOD's text models are", "write it as a binary model, or as a table with model2point", |s| s.has_line("imod ") && s.has_line("object ")),
    ("SVG pictures are", TO_DXF, |s| s.is_xml("svg")),
    ("GIF, WebP and BMP pictures are", "save it as PNG, JPEG or TIFF", is_picture),
    ("PDF and PostScript files are", "export the geometry from the program that drew it, as DXF or as a mesh", |s| s.at(0, b"%PDF-") || s.at(0, b"%!PS")),
    // Surveys
    ("LAS point clouds are", FROM_CLOUD, |s| s.at(0, b"LASF") && s.is_binary()),
    ("point clouds are", FROM_CLOUD, is_point_cloud),
    ("elevation grids are", FROM_GIS, |s| s.line(0) == "DSAA" || s.line(0).to_lowercase().starts_with("ncols ") && s.line(1).to_lowercase().starts_with("nrows ")),
    ("KML, GML and GPX files are", FROM_GIS, |s| s.is_xml("kml") || s.is_xml("gpx") || s.starts("<") && s.has("opengis.net/gml") || s.is_zip() && s.has(".kml")),
    ("GeoPackage and other SQLite files are", FROM_GIS, |s| s.at(0, b"SQLite format 3\0")),
    ("TopoJSON is", FROM_GIS, |s| s.starts("{") && s.has("\"Topology\"")),
    ("the companions of a shapefile are", "open the .shp file of the same name", |s| s.is_binary_named(&["dbf"]) || s.starts("PROJCS[") || s.starts("GEOGCS[")),
    // Containers
    ("spreadsheets are", TO_CSV, |s| s.is_zip() && (s.has("xl/") || s.has("opendocument.spreadsheet")) || s.is_binary_named(&["xls", "xlsx", "ods"])),
    ("HDF5, NetCDF, MATLAB and NumPy files are", "write the points as CSV, or the surface as STL, OBJ or PLY", |s| s.is_binary() && s.starts_with_any(&[b"\x89HDF", b"CDF\x01", b"CDF\x02", b"MATLAB ", b"\x93NUMPY"])),
    ("Office documents and other OLE files are", "export its content as a mesh, DXF or CSV", |s| s.is_ole()),
    ("zip archives are", UNPACK, |s| s.is_zip() && s.extension != "3mf"),
    ("gzip files are", UNPACK, |s| s.at(0, GZIP)),
    ("archives and compressed files are", UNPACK, |s| s.at(257, b"ustar") || s.at(4, b"1AY&SY") || s.starts_with_any(&[b"7z\xbc\xaf", b"Rar!\x1a", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"])),
    ("Git LFS pointers are", "fetch the file itself with `git lfs pull`", |s| s.starts("version https://git-lfs")),
    ("web pages are", "download the raw file, and not the page that shows it", |s| s.is_xml("html")),
];

const GZIP: &[u8] = b"\x1f\x8b\x08";

/// The error that names a file's format, if it is one of those above. `extension` is in lower case.
pub fn refusal(bytes: &[u8], extension: &str) -> Option<Diagnostic> {
    let find = |bytes| {
        let text = &text::decode_start(bytes, START_BYTES);
        let lines = text.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
        let start = FileStart { bytes, text, lines, extension };
        FOREIGN.iter().find(|(.., test)| test(&start))
    };
    // Unpacking would not help with a compressed volume or database, so those are named by what is inside.
    let inflated = inflated_start(bytes);
    let (subject, advice, _) = inflated.as_deref().and_then(find).or_else(|| find(bytes))?;
    Some(codes::FOREIGN_FORMAT.error(format!("{subject} not read")).with_help(*advice))
}

/// The start of what a gzip file holds.
fn inflated_start(bytes: &[u8]) -> Option<Vec<u8>> {
    const HAS_NAME: u8 = 8;
    let (&flags, body) = (bytes.strip_prefix(GZIP)?.first()?, bytes.get(10..)?);
    let name = if flags == HAS_NAME { 1 + body.iter().position(|&byte| byte == 0)? } else { 0 };
    let inflated = miniz_oxide::inflate::decompress_to_vec_with_limit(&body[name..], START_BYTES);
    Some(inflated.unwrap_or_else(|stopped| stopped.output))
}

/// A file's bytes, and the start of them as text.
struct FileStart<'a> {
    bytes: &'a [u8],
    text: &'a str,
    /// Those that are not blank, trimmed.
    lines: Vec<&'a str>,
    extension: &'a str,
}

impl FileStart<'_> {
    fn at(&self, offset: usize, signature: &[u8]) -> bool {
        self.bytes.get(offset..).is_some_and(|rest| rest.starts_with(signature))
    }

    fn starts_with_any(&self, signatures: &[&[u8]]) -> bool {
        signatures.iter().any(|signature| self.at(0, signature))
    }

    fn starts(&self, words: &str) -> bool {
        self.text.trim_start().starts_with(words)
    }

    fn has(&self, words: &str) -> bool {
        self.text.contains(words)
    }

    fn lines(&self) -> impl Iterator<Item = &str> {
        self.lines.iter().copied()
    }

    fn line(&self, index: usize) -> &str {
        self.lines().nth(index).unwrap_or_default()
    }

    fn has_line(&self, start: &str) -> bool {
        self.lines().any(|line| line.starts_with(start))
    }

    fn is_binary(&self) -> bool {
        self.text.contains('\0')
    }

    /// For the formats whose content is enciphered, or is a container that many share.
    fn is_binary_named(&self, extensions: &[&str]) -> bool {
        extensions.contains(&self.extension) && self.is_binary()
    }

    fn is_xml(&self, element: &str) -> bool {
        self.starts("<") && self.has(&format!("<{element}"))
    }

    fn is_zip(&self) -> bool {
        self.at(0, b"PK\x03\x04")
    }

    fn is_ole(&self) -> bool {
        self.at(0, b"\xd0\xcf\x11\xe0")
    }
}
