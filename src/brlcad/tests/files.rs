use super::*;
use crate::brlcad::binary::records;

/// One of everything whose form is more than a list of keys.
const ODD: &str = r#"title "odd \{ one"
put {a b} pipe V0 {0 0 0} O0 4 I0 2 R0 5 V1 {20 0 0} O1 4 I1 2 R1 5 V2 {20 20 0} O2 4 I2 2 R2 5
attr set {a b} note "two\nlines \\ $and \[more\]" empty {}
put t bot mode plate orient no flags {has_normals} V {{0 0 0} {1 0 0} {0 1 0}} F {{0 1 2}} T {0.1} fm 01 N {{0 0 1}} FN {{0 0 0}}
put k sketch V {0 0 0} A {1 0 0} B {0 1 0} VL {{0 0} {1 0} {0 1}} SL {{bezier D 2 P {0 1 2}} {carc S 2 E 0 R 3 L 1 O 0}}
put é extrude V {0 0 0} H {0 0 1e-3} A {1 0 0} B {0 1 0} S k
put q ars NC 3 PPC 3 C0 {{0 0 0} {0 0 0} {0 0 0}} C1 {{1 0 1} {0 1 1} {-1 -1 1}} C2 {{0 0 2} {0 0 2} {0 0 2}}
put n arbn N 1 P0 {0 0 1 2}; put nothing comb region no tree {}
put top comb region yes tree {n {u {l {a b}} {^ {l t} {l é}}} {! {- {l q} {l n}}}}
"#;

/// A record of a type that is not read, with an attribute.
const BREP: &[u8] = b"\x76\x20\x20\x20\x01\x25\x03\x02b\0\x05k\0v\0\0\x04\x01\xff\x02\0\0\0\x35";

#[test]
fn a_text_comes_back_from_a_g_file_with_the_same_meaning() {
    for text in [ODD, ROVER] {
        let [(before, found), (after, _)] =
            [text, &text_of(&binary(text, None))].map(Database::read);
        assert_eq!(
            (&before.objects, before.title(), found),
            (&after.objects, after.title(), Vec::new())
        );
    }
    assert_eq!(
        Database::read(ODD).0.named("a b").unwrap().attributes.get("note"),
        Some("two\nlines \\ $and [more]")
    );
}

#[test]
fn only_what_was_edited_gets_new_bytes() {
    // Free space, a second header, and a name that is not UTF-8 too.
    let latin = b"\x76\x20\x00\x20\x01\x25\x02\x02\xe9\0\x01\x07\0\0\0\x35";
    let original = [
        &binary(ROVER, None)[..],
        b"\x76\x02\0\0\0\0\x01\x35",
        BREP,
        &binary(ROVER, None)[..8],
        latin,
    ]
    .concat();
    let text = text_of(&original);
    assert_eq!(binary(&text, Some(&original)), original);

    let saved = binary(&text.replace("r_h 95", "r_h 90"), Some(&original));
    let [before, after] = [&original, &saved].map(|bytes| records(bytes).0);
    assert_eq!(
        (before.len(), before.iter().zip(&after).filter(|(a, b)| a.bytes != b.bytes).count()),
        (after.len(), 1)
    );

    // The text alone is enough to keep it, and to give it another name.
    assert!(binary(&text, None).windows(BREP.len()).any(|bytes| bytes == BREP));
    let renamed = binary(&text.replace("#binary {b}", "#binary {c}"), Some(&original));
    assert!(renamed.ends_with(
        &BREP.iter().map(|&byte| if byte == b'b' { b'c' } else { byte }).collect::<Vec<_>>()
    ));
}

#[test]
fn a_cut_off_file_says_where_and_no_damage_makes_a_panic() {
    let bytes = binary(ODD, None);
    for packed in [bytes.clone(), file::gzipped(&bytes)] {
        let mut found = Vec::new();
        file::text_of(
            &file::unpacked(&packed[..packed.len() - 12], &mut found).unwrap(),
            &mut found,
        )
        .unwrap();
        assert!(
            found[0].severity == Severity::Error && found[0].message.contains("cut off"),
            "{found:?}"
        );
    }
    let mut random = Random::new(5);
    for _ in 0..300 {
        let from_bytes = file::text_of(&random.mutate(&bytes), &mut Vec::new()).unwrap_or_default();
        let [odd, old] = [ODD, V4]
            .map(|text| String::from_utf8_lossy(&random.mutate(text.as_bytes())).into_owned());
        for text in [from_bytes, odd, file::upgraded(&old, &mut Vec::new()).unwrap_or_default()] {
            file::binary_of(&expanded(&text, &[]).0.database, &text, Some(&bytes));
        }
    }
}

const V4: &str = "I 4 v4
Old
A 21 cone 3 3 1 3 0 0 0 0 0 0
B 22 1 1 5 5 5 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0
B 22 2 1 1 0 1 0 1 1 -1 -1 1 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0
B 22 3 1 0 0 2 0 0 2 0 0 2 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0
w tube
1 2 3 0 0 0
1 2 3 9 0 0
END_PIPE tube
p pill 0 0 0 0 0 4 2 1
s ebm logo file=logo.bw w=8
C Y r 5 0 2 0 3 50
M + cone 1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1 0
M - tube 1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1 0
M u pill 1 0 0 7 0 1 0 0 0 0 1 0 0 0 0 1 0
";

#[test]
fn the_rarer_records_of_version_4_are_read_or_kept() {
    let mut found = Vec::new();
    let text = file::upgraded(V4, &mut found).unwrap();
    assert_eq!(found, []);
    for wanted in [
        "units in",
        "C1 { {6 5 6} {5 6 6} {4 4 6} }",
        "pipe V0 {0 0 0} O0 2 I0 1 R0 3 V1 {9 0 0}",
        "part V {0 0 0} H {0 0 4} r_v 2 r_h 1",
        "put {logo} v4-ebm {s ebm logo file=logo.bw w=8}",
        "tree {u {- {l cone} {l tube}} {l pill {1 0 0 7 ",
        "{region_id} {5} {material_id} {3} {los} {50}",
    ] {
        assert!(text.contains(wanted), "{wanted} in {text}");
    }
    file::upgraded(&V4[..V4.len() - 9], &mut found);
    assert_eq!(found[0].message, "line 16 of the file is cut off");
}
