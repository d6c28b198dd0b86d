use super::*;

const BALL: &str =
    "put s ell V {0 0 0} A {2 0 0} B {0 2 0} C {0 0 2}\nput r comb region yes tree {l s}\n";

fn codes(found: &[Diagnostic]) -> Vec<&str> {
    found.iter().map(|one| one.code.name()).collect()
}

fn shifted(name: &str, x: i32) -> String {
    format!("{{l {name} {{1 0 0 {x}  0 1 0 0  0 0 1 0  0 0 0 1}}}}")
}

/// Where the x axis enters and leaves each instance of a group that has this tree.
fn stretches(tree: &str) -> Vec<(String, f64, f64)> {
    let model = whole(&format!("{BALL}put g comb tree {tree}"), &["g"]);
    let hits = solids(&model).shoot(-10.0 * DVec3::X, DVec3::X);
    hits.iter()
        .map(|hit| {
            (
                paths(&model)[hit.region].clone(),
                (hit.enter - 10.0).round(),
                (hit.leave - 10.0).round(),
            )
        })
        .collect()
}

#[test]
fn operators_above_regions_cut_the_instances_on_their_left() {
    let (next, hit) = (shifted("r", 3), |path: &str, from, to| (path.to_owned(), from, to));
    assert_eq!(stretches(&format!("{{- {{l r}} {next}}}")), [hit("/g/r", -2.0, 1.0)]);
    assert_eq!(stretches(&format!("{{n {{l r}} {next}}}")), [hit("/g/r", 1.0, 2.0)]);
    assert_eq!(
        stretches(&format!("{{^ {{l r}} {next}}}")),
        [hit("/g/r", -2.0, 1.0), hit("/g/r@2", 2.0, 5.0)]
    );
    assert_eq!(stretches("{l s {1 0 0 1  0 1 0 0  0 0 1 0  0 0 0 0.5}}"), [hit("/g/s", -2.0, 6.0)]);
    assert_eq!(stretches("{u {- {l r} {l lost}} {n {l r} {l lost}}}"), [hit("/g/r", -2.0, 2.0)]);
}

#[test]
fn faults_are_named_and_the_rest_is_read() {
    for (extra, code, words) in [
        (
            "put a comb tree {u {l r} {l b}}\nput b comb tree {l a}\nput top comb tree {l a}",
            "cycle",
            "`a` contains itself, through `b`",
        ),
        ("put top comb tree {u {l r} {l gone}}", "dangling-name", "`gone`"),
        (
            "put m metaball method 1\nput top comb tree {u {l r} {l m}}",
            "primitive-missing",
            "metaball `m`",
        ),
        ("put top comb tree {l r}\nexec touch x", "not-read", "`exec` is not run"),
        ("put t ell V {0 0 0 A {1 0 0}\nput top comb tree {l r}", "syntax", "never closed"),
        ("put top comb tree {l r}\nput s ell V {0 0 0}", "duplicate-object", "on line 1"),
        (
            "put top comb tree {u {l r} {l s {0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 1}}}",
            "bad-matrix",
            "flattens",
        ),
    ] {
        let (model, found) = expanded(&format!("{BALL}{extra}"), &["top"]);
        assert_eq!(codes(&found), [code]);
        assert!(found[0].message.contains(words) && found[0].span.is_some(), "{found:?}");
        assert!(paths(&model)[0].ends_with("/r"));
    }
    assert_eq!(codes(&expanded("put a comb tree {l a}", &[]).1), ["cycle"]);
    assert_eq!(codes(&expanded(BALL, &["other"]).1), ["bad-argument"]);
}

#[test]
fn a_small_file_of_a_vast_model_is_refused() {
    for (region, levels, tree) in
        [("no", 90, "{u {l @} {l @}}"), ("yes", 90, "{u {l @} {l @}}"), ("no", 20_000, "{l @}")]
    {
        let level = |level| {
            format!(
                "put g{} comb region {region} tree {}\n",
                level + 1,
                tree.replace('@', &format!("g{level}"))
            )
        };
        let text = format!(
            "{BALL}put g0 comb tree {{l r}}\n{}",
            (0..levels).map(level).collect::<String>()
        );
        assert_eq!(codes(&expanded(&text, &[]).1), ["limit"]);
    }
}

#[test]
fn a_tree_thousands_deep_is_read_printed_and_traced() {
    let count = 20_000;
    let tree = "{- ".repeat(count) + "{l s}" + &format!(" {}}}", shifted("s", 3)).repeat(count);
    let text = text_of(&binary(&format!("{BALL}put top comb region yes tree {tree}"), None));
    let hits = solids(&whole(&text, &["top"])).shoot(-10.0 * DVec3::X, DVec3::X);
    assert!(matches!(&hits[..], [hit] if (hit.leave - hit.enter - 3.0).abs() < 1e-9));
}

#[test]
fn an_ellipsoid_s_axes_are_each_measured_alone() {
    let model = whole("put s ell V {0 0 0} A {1000 0 0} B {1 1000 0} C {0 0 1000}", &[]);
    let (direction, b) = (DVec3::new(0.6, 0.8, 0.0), DVec3::new(1.0, 1000.0, 0.0));
    let reach = (direction.x / 1000.0).hypot(direction.dot(b) / b.length_squared()).recip();
    assert!((solids(&model).shoot(DVec3::ZERO, direction)[0].leave - reach).abs() < 1e-9);
}

#[test]
fn colours_are_inherited_and_the_table_comes_last() {
    let text = format!(
        "{BALL}attr set r rgb 1/2/3\nput a comb rgb {{4 5 6}} tree {{u {{l r}} {{l s}}}}\n\
        put b comb rgb {{7 8 9}} inherit yes tree {{l a}}\nput top comb tree {{u {{l a}} {{l b}}}}\ncolor 0 5 10 11 12"
    );
    let model = whole(&text, &[]);
    let colours: Vec<_> = model
        .regions()
        .iter()
        .map(|region| model.occurrences[region.0].colour.unwrap()[0])
        .collect();
    assert_eq!(colours, [1, 4, 7, 7]);
    assert_eq!([5, 6].map(model.table_colours()), [Some([10, 11, 12]), None]);
}

#[test]
fn the_ends_of_a_cylinder_that_is_nearly_right_are_perpendicular_to_its_height() {
    let model = whole(
        "put s tgc V {0 0 0} H {0.5 0 1000} A {300 0 0} B {0 300 0} C {300 0 0} D {0 300 0}",
        &[],
    );
    let hit = &solids(&model).shoot(DVec3::new(200.0, 0.0, -10.0), DVec3::Z)[0];
    assert!((hit.enter - 9.9).abs() < 1e-9, "{}", hit.enter);
}
