use clap::ValueEnum;

use super::*;
use crate::scene::codes::{FOREIGN_FORMAT, UNKNOWN_FORMAT};
use crate::testing::Random;

fn identify(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Format, Diagnostic> {
    Input::new(name, bytes).identify()
}

#[test]
fn the_manual_lists_the_table() {
    let row = |format: Format| {
        let name = format.to_possible_value().unwrap().get_name().to_owned();
        format!(
            "| `{name}` | {} | `.{}` |\n",
            format.description(),
            format.extensions().join("`, `.")
        )
    };
    let table: String = Format::all().map(row).collect();
    assert!(include_str!("../../../docs/formats.md").contains(&format!("|\n{table}\n")), "{table}");
}

#[test]
fn an_extension_belongs_to_one_format() {
    // BRL-CAD shares `.g` with MOVIE.BYU, and is told by its signature.
    assert_eq!(Format::from_extension("g"), Some(Format::Byu));
    for format in Format::all().filter(|&format| format != Format::Brlcad) {
        assert!(
            format
                .extensions()
                .iter()
                .all(|extension| Format::from_extension(extension) == Some(format))
        );
    }
}

fn at(offset: usize, signature: &[u8]) -> Vec<u8> {
    [&vec![0; offset], signature, &[0; 64]].concat()
}

fn zip(entry: &str) -> Vec<u8> {
    [&b"PK\x03\x04"[..], &[0; 26], entry.as_bytes()].concat()
}

fn gzip(content: &[u8]) -> Vec<u8> {
    [
        &b"\x1f\x8b\x08\x08\0\0\0\0\0\x03name\0"[..],
        &miniz_oxide::deflate::compress_to_vec(content, 1),
    ]
    .concat()
}

fn scattered_rows(header: &str) -> String {
    let mut random = Random::new(5);
    let row = |_| random.point(9.0).to_array().map(|value| format!("{value:.3}")).join(" ") + "\n";
    header.to_owned() + &(0..300).map(row).collect::<String>()
}

#[test]
fn formats_that_are_not_read_are_named_whatever_their_extension() {
    let iges = format!("{:72}S      1\n{:72}G      1\n", "A part", "1H,,1H;,4Hpart,");
    let texts = [
        ("STEP", "ISO-10303-21;\nHEADER;\n"),
        ("IGES", &iges),
        ("Parasolid", "**ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz**\n"),
        ("ACIS", "700 0 1 0\n@4 ACIS\n1 1e-06 1e-10\nbody $-1 -1 $-1 $1 $-1 $2 #\n"),
        ("OFF", "OFF\n# a triangle\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n"),
        ("OFF", "COFF3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n"),
        ("AMF", "<?xml version=\"1.0\"?>\n<amf unit=\"inch\">"),
        ("VRML", "#VRML V2.0 utf8\n"),
        (
            "VTK",
            "# vtk DataFile Version 3.0\nt\nASCII\nDATASET POLYDATA\nPOINTS 3 float\n0 0 0\n1 0 0\n0 1 0\n",
        ),
        ("COLLADA", "<?xml version=\"1.0\"?>\n<COLLADA>"),
        ("FBX", "; FBX 7.3.0 project file\nFBXHeaderExtension:  {\n"),
        ("Gmsh", "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"),
        (
            "Nastran",
            "GRID,1,,0.,0.,0.\nGRID,2,,1.,0.,0.\nGRID    3               0.      1.-3    0.\n",
        ),
        ("Abaqus", "*Heading\n*Node, nset=all\n1, 0., 0., 0.\n2, 1., 0., 0.\n3, 1., 1., 0.\n"),
        ("MCNP", "A ball\n1 1 -7.8 -1\n2 0 1\n\n1 so 5.0\n\nnps 100\n"),
        ("MCNP", "A box\n1 0 -1 imp:n=1\n2 0 1 imp:n=0\n\n1 rpp 0. 1. 0. 1. 0. 1.\n"),
        ("GDML", "<?xml version=\"1.0\"?>\n<gdml>"),
        ("Sinumerik", "N10 G90 G54\nN20 MCALL CYCLE81(5,0,2,-9)\nN30 X0 Y0\n"),
        ("Gerber", "G04 top copper*\n%FSLAX46Y46*%\n%MOMM*%\nG01*\nX0Y0D02*\n"),
        ("Excellon", "M48\nMETRIC\nT1C0.800\n%\nG90\nG05\nT1\nX10.0Y5.0\nM30\n"),
        ("HPGL", "IN;SP1;PU0,0;PD100,0,100,100;PU;"),
        ("MetaImage", "NDims = 3\nElementDataFile = a.raw\n"),
        ("PDF", "%PDF-1.7\n"),
        ("point clouds", &scattered_rows("")),
        ("point clouds", &scattered_rows("x y z\n")),
        (
            "point clouds",
            "ply\nformat ascii 1.0\nelement vertex 1\nproperty float x\nend_header\n0\n",
        ),
        ("elevation grids", "ncols 3\nnrows 3\ncellsize 1\n1 2 3\n4 5 3\n7 1 3\n"),
    ];
    let utf16 = |text: &str| {
        format!("\u{feff}{text}")
            .replace('\n', "\r\n")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect()
    };
    let binaries = [
        ("STEP", utf16("ISO-10303-21;\nHEADER;\n")),
        ("spreadsheets", zip("xl/workbook.xml")),
        ("zip", zip("part.stl")),
        ("gzip", gzip(b"v 0 0 0\n")),
        ("DWG", at(0, b"AC1032")),
        ("BRL-CAD", at(0, b"I\x01v4\0")),
        ("DICOM segmentations", at(128, b"DICM\x08\0\x60\0CS\x04\0SEG ")),
        ("NIfTI", gzip(&[at(344, b"ni1\0"), vec![0; 1 << 20]].concat())),
        ("LAS", at(0, b"LASF")),
        ("pictures", at(0, b"GIF89a")),
    ];
    for (name, bytes) in
        texts.map(|(name, text)| (name, text.as_bytes().to_vec())).into_iter().chain(binaries)
    {
        for file in ["unnamed", "a.csv", "a.stl", "a.nc", "a.cg"] {
            let error = identify(file, bytes.clone()).unwrap_err();
            assert!(
                error.code == FOREIGN_FORMAT
                    && error.message.contains(name)
                    && error.help.is_some(),
                "{name}: {error:?}"
            );
        }
    }
    assert!(
        identify("a.SLDPRT", at(9, b"enciphered")).unwrap_err().message.starts_with("SolidWorks")
    );
}

#[test]
fn a_title_or_a_comment_does_not_make_a_file_foreign() {
    let deck = include_str!("../../../assets/dome.cg").split_once('\n').unwrap().1;
    for title in ["OFF ROAD 4 4 4", "mm   BEGIN PGM ", "ply", "LASF", "AC1032", "glTF", "IN;SP1;"] {
        assert_eq!(
            identify("unnamed", format!("{title}\n{deck}")).map(Format::family),
            Ok(Family::Deck),
            "{title}"
        );
    }
    for line in ["(CR=10 CYCLE81)", "N5 G0 X1 ; T=\"MILL\"", "M48", "(MSG, hello)"] {
        assert_eq!(
            identify("unnamed", format!("G21 G90\n{line}\nT1 M6\nG0 X0 Y0\nG1 Z-1 F90\nM2\n")),
            Ok(Format::Gcode),
            "{line}"
        );
    }
    assert_eq!(
        identify("unnamed", "PARTNO X\nCR=5\nN1=2\nP1=POINT/1,2\nGOTO/P1\n"),
        Ok(Format::Apt)
    );
}

#[test]
fn nothing_is_a_fallback() {
    let unknown = [
        (
            "log.txt",
            "step energy force\n1 2.5 9\n2 2.25 1\n3 2.2 7\n4 2.1 3\n5 2.0 8\n6 1.2 -8\n7 5.5 4\n",
        ),
        ("mesh.dat", "4 4 0\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n3 0 1 2\n3 0 1 3\n3 1 2 3\n3 0 2 3\n"),
        ("notes.md", "Give x y z for each point\nand then save the file\n"),
        ("notes.stl", "hello\n"),
        ("notes.obj", "hello\n"),
        ("notes.csv", "name,age\nAda,36\n"),
        ("notes.dcm", "hello\n"),
    ];
    for (name, text) in unknown {
        assert_eq!(identify(name, text).map_err(|error| error.code), Err(UNKNOWN_FORMAT), "{name}");
    }
    assert_eq!(
        identify("a.txt", "0 0 1\n2 0 1\n2 2 1\n0 0 2\n2 0 2\n2 2 2\n"),
        Ok(Format::ContourTable)
    );
    // Too short to be told from a table, but a whole chain code.
    assert_eq!(identify("a.chain", "0 0 1 0246\n0 0 2 0246\n0 0 3 0246\n"), Ok(Format::ChainCode));
}

#[test]
fn an_empty_or_half_typed_text_opens_in_the_editor() {
    for (name, format) in [("a.cg", Format::Gift5), ("a.apt", Format::Apt), ("a.nc", Format::Gcode)]
    {
        for text in ["", "my new par", "1 0 0\n1 2 0\n3 1 0\n"] {
            assert_eq!(identify(name, text), Ok(format));
        }
        assert!(identify(name, at(9, b"not text")).is_err());
    }
    assert_eq!(identify("a.stl", "").unwrap_err().message, "the file is empty");
}
