//! The formats that people bring and Cardloft does not read, each with what to do instead.
//!
//! Only the start of a file is looked at. These tests run before those of the text formats that are read, several of which
//! begin with a free title, so each must ask for more than a title could hold by chance.

use crate::contour::files::{dicom, table};
use crate::scene::codes;
use crate::text::{self, Diagnostic};

/// How much of a file is looked at.
const START_BYTES: usize = 1 << 16;

const TO_MESH: &str =
    "convert it to STL, OBJ or PLY, as Blender, MeshLab or the program that made it can";
const FROM_CAD: &str = "export it from the CAD program as a mesh: STL, OBJ or PLY";
const TO_SURFACE: &str = "export its outer surface as STL, OBJ or PLY, as Gmsh or ParaView can";
const TO_DECK: &str = "write its bodies and regions as a GIFT deck, or export it as STL or OBJ";
const FROM_BRLCAD: &str =
    "export it with BRL-CAD, as a GIFT deck (vdeck) or as a mesh (g-stl, g-obj)";
const TO_GCODE: &str = "post the job as ISO G-code, or export its CL file from the CAM program";
const FROM_BOARD: &str = "make G-code of it with a CAM program for circuit boards";
const TO_CONTOURS: &str =
    "trace or segment it in another program, and export a structure set, a contour table or a mesh";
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
    ("binary DXF is", TO_DXF, |s| s.at(0, b"AutoCAD Binary DXF")),
    // Meshes and scenes
    ("3MF files are", TO_MESH, |s| s.is_zip() && (s.has("3D/") && s.has(".model") || s.extension == "3mf")),
    ("AMF files are", TO_MESH, |s| s.is_xml("amf") || s.is_zip() && s.has(".amf")),
    ("OFF meshes are", TO_MESH, is_off),
    ("binary glTF (GLB) is", TO_MESH, |s| s.at(0, b"glTF") && s.is_binary()),
    ("glTF is", TO_MESH, |s| s.starts("{") && (s.has("\"accessors\"") || s.has("\"asset\"") && s.has("\"scenes\""))),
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
    ("PHITS input is", TO_DECK, |s| s.lines().any(|line| line.replace(' ', "").eq_ignore_ascii_case("[surface]"))),
    ("MCNP input is", TO_DECK, is_mcnp),
    ("OpenShieldHIT geometry is", TO_DECK, has_named_zones),
    ("GDML is", TO_DECK, |s| s.is_xml("gdml")),
    ("OpenMC geometry is", TO_DECK, |s| s.is_xml("geometry") && s.has("<cell ")),
    ("BRL-CAD databases are", FROM_BRLCAD, |s| s.at(0, b"\x76\x01\0\0\0\0\x01\x35") || s.at(0, b"I") && s.at(2, b"v4\0")),
    ("BRL-CAD's ASCII databases are", FROM_BRLCAD, is_brlcad_ascii),
    // Machines
    ("Heidenhain Klartext programs are", TO_GCODE, is_klartext),
    ("Sinumerik programs are", TO_GCODE, is_sinumerik),
    ("Gerber files are", FROM_BOARD, is_gerber),
    ("Excellon drill files are", FROM_BOARD, is_excellon),
    ("HPGL plots are", TO_DXF, is_hpgl),
    // Images
    ("DICOM dose and plan files are", TO_RTSTRUCT, |s| dicom::modality(s.bytes).is_some_and(|kind| ["RTDOSE", "RTPLAN"].contains(&&*kind))),
    ("DICOM images are", TO_RTSTRUCT, |s| dicom::modality(s.bytes).is_some()),
    ("NIfTI volumes are", TO_CONTOURS, is_nifti),
    ("NRRD volumes are", TO_CONTOURS, |s| s.at(0, b"NRRD000")),
    ("MetaImage volumes are", TO_CONTOURS, |s| s.has_line("NDims =") && s.has_line("ElementDataFile =")),
    ("MRC volumes are", TO_CONTOURS, |s| s.at(208, b"MAP ") && s.is_binary()),
    ("IMOD's text models are", "write it as a binary model, or as a table with model2point", |s| s.has_line("imod ") && s.has_line("object ")),
    ("SVG pictures are", TO_DXF, |s| s.is_xml("svg")),
    ("pictures are", TO_CONTOURS, is_picture),
    ("PDF and PostScript files are", "export the geometry from the program that drew it, as DXF or as a mesh", |s| s.at(0, b"%PDF-") || s.at(0, b"%!PS")),
    // Surveys
    ("LAS point clouds are", FROM_CLOUD, |s| s.at(0, b"LASF") && s.is_binary()),
    ("point clouds are", FROM_CLOUD, is_point_cloud),
    ("Surpac string files are", "export the strings as DXF, or as CSV with the columns x, y, z and loop", is_surpac),
    ("elevation grids are", FROM_GIS, |s| s.line(0) == "DSAA" || s.line(0).to_lowercase().starts_with("ncols ") && s.line(1).to_lowercase().starts_with("nrows ")),
    ("KML, GML and GPX files are", FROM_GIS, |s| s.is_xml("kml") || s.is_xml("gpx") || s.starts("<") && s.has("opengis.net/gml") || s.is_zip() && s.has(".kml")),
    ("GeoPackage and other SQLite files are", FROM_GIS, |s| s.at(0, b"SQLite format 3\0")),
    ("TopoJSON is", FROM_GIS, |s| s.starts("{") && s.has("\"Topology\"")),
    ("the companions of a shapefile are", "open the .shp file of the same name", |s| s.is_binary_named(&["dbf", "shx"]) || s.starts("PROJCS[") || s.starts("GEOGCS[")),
    // Containers
    ("spreadsheets are", TO_CSV, |s| s.is_zip() && (s.has("xl/") || s.has("opendocument.spreadsheet")) || s.is_binary_named(&["xls", "xlsx", "ods"])),
    ("HDF5, NetCDF, MATLAB and NumPy files are", "write the points as CSV, or the surface as STL, OBJ or PLY", |s| s.is_binary() && s.starts_with_any(&[b"\x89HDF", b"CDF\x01", b"CDF\x02", b"MATLAB ", b"\x93NUMPY"])),
    ("Office documents and other OLE files are", "export its content as a mesh, DXF or CSV", |s| s.is_ole()),
    ("zip archives are", UNPACK, |s| s.is_zip()),
    ("gzip files are", UNPACK, |s| s.at(0, GZIP)),
    ("archives and compressed files are", UNPACK, |s| s.at(257, b"ustar") || s.at(4, b"1AY&SY") || s.starts_with_any(&[b"7z\xbc\xaf", b"Rar!\x1a", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"])),
    ("Git LFS pointers are", "fetch the file itself with `git lfs pull`", |s| s.starts("version https://git-lfs")),
    ("web pages are", "download the raw file, and not the page that shows it", |s| s.is_xml("html")),
];

const GZIP: &[u8] = b"\x1f\x8b\x08";

/// The error that names a file's format, if it is one of those above. `extension` is in lower case.
pub fn refusal(bytes: &[u8], extension: &str) -> Option<Diagnostic> {
    let find = |bytes| {
        let start = FileStart { bytes, text: text::decode_start(bytes, START_BYTES), extension };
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
    text: String,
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

    /// The lines that are not blank, trimmed.
    fn lines(&self) -> impl Iterator<Item = &str> {
        self.text.lines().map(str::trim).filter(|line| !line.is_empty())
    }

    fn line(&self, index: usize) -> &str {
        self.lines().nth(index).unwrap_or_default()
    }

    fn has_line(&self, start: &str) -> bool {
        self.has(start) && self.lines().any(|line| line.starts_with(start))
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

fn is_number(word: &str) -> bool {
    text::parse_finite(word.trim()).is_some()
}

fn is_whole_number(word: &str) -> bool {
    word.trim().parse::<u64>().is_ok()
}

/// Whether a word is one of these letters and then a whole number.
fn is_address(word: &str, letters: &[char]) -> bool {
    word.strip_prefix(letters).is_some_and(|digits| {
        digits.starts_with(|c: char| c.is_ascii_digit()) && is_whole_number(digits)
    })
}

/// Column 73 holds the letter of each record's section, and the sections S and G come first.
fn is_iges(start: &FileStart) -> bool {
    let begins = |letter: &str| {
        let mut tails = start.text.lines().filter_map(|line| line.trim_end().get(72..));
        tails.any(|tail| tail.strip_prefix(letter).is_some_and(|n| n.trim().parse() == Ok(1)))
    };
    begins("S") && begins("G") && start.has("H")
}

fn is_acis(start: &FileStart) -> bool {
    let counts = || start.line(0).split_whitespace();
    start.starts_with_any(&[b"ACIS BinaryFile", b"ASM BinaryFile"])
        || (counts().count() == 4 && counts().all(is_whole_number) && start.has(" $-1 "))
}

/// The word may have prefixes for colours and normals, and some programs run the counts on after it.
fn is_off(start: &FileStart) -> bool {
    let mut words =
        start.lines().filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace);
    let first = words.next().unwrap_or_default().trim_start_matches(['S', 'T', 'C', 'N', '4', 'n']);
    first.strip_prefix("OFF").is_some_and(|count| count.is_empty() || is_whole_number(count))
        && words.take(3).filter(|word| is_number(word) || *word == "BINARY").count() == 3
}

fn is_nastran(start: &FileStart) -> bool {
    let is_grid = |line: &&str| {
        let fields = line.strip_prefix("GRID").unwrap_or_default().split([' ', '\t', ',', '*']);
        fields
            .filter(|field| !field.is_empty())
            .take(3)
            .filter(|field| text::parse_real(field).is_ok())
            .count()
            == 3
    };
    start.has_line("BEGIN BULK") || start.lines().filter(is_grid).count() >= 3
}

/// `*NODE`, with or without parameters, and then a node's number and coordinates.
fn is_abaqus(start: &FileStart) -> bool {
    let is_keyword =
        |line: &str| line.split(',').next().is_some_and(|word| word.eq_ignore_ascii_case("*NODE"));
    let node = start.lines().skip_while(|line| !is_keyword(line)).nth(1);
    node.is_some_and(|line| line.split(',').take(3).filter(|cell| is_number(cell)).count() == 3)
}

/// A cell card gives the importance of its cell, or a surface card is a number, a mnemonic of MCNP's own and values.
fn is_mcnp(start: &FileStart) -> bool {
    const SURFACES: [&str; 17] = [
        "px", "py", "pz", "so", "sx", "sy", "sz", "cx", "cy", "cz", "c/x", "c/y", "c/z", "kx",
        "ky", "kz", "gq",
    ];
    let is_surface = |line: &str| {
        let mut words = line.split_whitespace();
        words.next().is_some_and(is_whole_number)
            && words
                .next()
                .is_some_and(|word| SURFACES.iter().any(|name| name.eq_ignore_ascii_case(word)))
            && words.next().is_some_and(is_number)
    };
    let has_importance = |line: &str| {
        let mut parts = line.split(':').zip(line.split(':').skip(1));
        parts.any(|(before, after)| {
            ["imp", "IMP"].iter().any(|word| before.ends_with(word))
                && after.starts_with(['n', 'N', 'p', 'P'])
        })
    };
    // The blocks of cells, surfaces and data are divided by blank lines.
    start.text.lines().any(|line| line.trim().is_empty())
        && start.lines().skip(1).any(|line| is_surface(line) || has_importance(line))
}

/// Bodies are a type, a name and values; `END` follows; and zones are written with names, as `+outer -inner`.
fn has_named_zones(start: &FileStart) -> bool {
    const BODIES: [&str; 12] =
        ["SPH", "RCC", "RPP", "BOX", "REC", "TRC", "ELL", "WED", "ARB", "PLA", "XYP", "ZCC"];
    fn body_name(line: &str) -> Option<&str> {
        let mut words = line.split_whitespace();
        words.next().filter(|kind| BODIES.contains(kind))?;
        words.next().filter(|name| name.starts_with(char::is_alphabetic))
    }
    let Some(name) = start.lines().find_map(body_name) else { return false };
    let mut terms = start.lines().skip_while(|line| *line != "END").flat_map(str::split_whitespace);
    terms.any(|term| term.strip_prefix(['+', '-']) == Some(name))
}

fn is_brlcad_ascii(start: &FileStart) -> bool {
    let first: Vec<_> = start.line(0).split_whitespace().take(4).collect();
    matches!(first[..], ["I", unit, "v4"] if is_whole_number(unit))
        || (start.starts("title ") && start.line(1).starts_with("units ") && start.has_line("put "))
}

fn is_klartext(start: &FileStart) -> bool {
    start.lines().take(20).any(|line| {
        line.trim_start_matches(|c: char| c.is_ascii_digit() || c == ' ').starts_with("BEGIN PGM ")
    })
}

/// Plain ISO code for a Siemens control is read as it stands, so only the words of Siemens's own language count.
fn is_sinumerik(start: &FileStart) -> bool {
    const OWN_WORDS: [&str; 14] = [
        "CR=",
        "T=\"",
        "MSG(",
        "WORKPIECE(",
        "TRAORI",
        "TRAFOOF",
        "SUPA",
        "MCALL",
        "CYCLE8",
        "CYCLE9",
        "CYCLE7",
        "DIAMON",
        "LIMS=",
        "GOTOF",
    ];
    let blocks = || {
        // A bracket opens a comment in ISO code, and the arguments of a call here.
        let code =
            start.lines().filter_map(|line| line.split(';').next()?.split_inclusive('(').next());
        code.filter(|code| {
            code.split_whitespace().next().is_some_and(|first| {
                is_address(first, &['N', 'G'])
                    || OWN_WORDS.iter().any(|word| first.starts_with(word))
            })
        })
    };
    let is_own = |word: &str| {
        OWN_WORDS.iter().any(|own| word.starts_with(own))
            || ["=IC(", "=AC(", "=DC("].iter().any(|end| word.ends_with(end))
    };
    let words = || blocks().flat_map(str::split_whitespace);
    start.starts("%_N_") || (words().any(|word| is_address(word, &['G'])) && words().any(is_own))
}

fn is_gerber(start: &FileStart) -> bool {
    let mut lines = start.lines();
    lines.any(|line| {
        line.ends_with("*%")
            && ["%FSL", "%FST", "%MOMM", "%MOIN", "%ADD"].iter().any(|word| line.contains(word))
    })
}

/// M48 is a word of G-code too, so the header must also define a drill, as `T1C0.8` does.
fn is_excellon(start: &FileStart) -> bool {
    let is_drill = |line: &str| {
        line.starts_with('T')
            && line
                .split_once('C')
                .is_some_and(|(_, size)| size.starts_with(|c: char| c == '.' || c.is_ascii_digit()))
    };
    start.lines().take(20).any(|line| line == "M48") && start.lines().any(is_drill)
}

fn is_hpgl(start: &FileStart) -> bool {
    let commands = || start.text.split(';').map(str::trim).take(50);
    let is_command = |text: &&str| {
        let (name, values) = text.split_at_checked(2).unwrap_or_default();
        ["IN", "SP", "PU", "PD", "PA", "PR"].contains(&name)
            && values.bytes().all(|byte| b"0123456789+-., ".contains(&byte))
    };
    let count = commands().filter(is_command).count();
    count >= 3 && 2 * count >= commands().count()
}

fn is_nifti(start: &FileStart) -> bool {
    start.at(344, b"n+1\0") || start.at(344, b"ni1\0") || start.at(4, b"n+2\0")
}

/// PNG, JPEG, TIFF, GIF, WebP and BMP.
fn is_picture(start: &FileStart) -> bool {
    start.starts_with_any(&[
        b"\x89PNG",
        b"\xff\xd8\xff",
        b"II*\0",
        b"MM\0*",
        b"II+\0",
        b"GIF87a",
        b"GIF89a",
    ]) || (start.at(0, b"RIFF") && start.at(8, b"WEBP"))
        || (start.at(0, b"BM") && start.at(6, &[0; 4]))
}

/// PCD, E57, a PLY file that has no faces, or a table of scattered points.
fn is_point_cloud(start: &FileStart) -> bool {
    start.starts("# .PCD")
        || start.has_line("FIELDS x y z")
        || start.at(0, b"ASTM-E57")
        || (start.line(0) == "ply" && start.has_line("end_header") && !start.has("vertex_ind"))
        || table::is_point_cloud(&start.text)
}

/// A header, an axis record of string 0 with two points, and then rows of a string's number, y, x and z.
fn is_surpac(start: &FileStart) -> bool {
    let numbers = |index| start.line(index).split(',').take_while(|cell| is_number(cell)).count();
    let first_cell = |index| start.line(index).split(',').next().unwrap_or_default().trim();
    start.line(0).contains(',')
        && numbers(0) < 2
        && (first_cell(1), numbers(1)) == ("0", 7)
        && is_whole_number(first_cell(2))
        && start.lines().skip(2).any(|line| {
            line.starts_with("0,") && line.split(',').filter(|cell| is_number(cell)).count() == 4
        })
}
