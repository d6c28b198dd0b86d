//! The frame of the window, worked as a user would.

mod assemblies;
mod commands;
mod documents;
mod editor;
mod exports;
mod projects;
mod viewport;
mod whole_way;

/// Two unit cubes, one on either side of the origin along y.
fn cubes() -> String {
    let cube = |name, y: i32, first: i32| {
        let corners =
            (0..8).map(|bits| format!("v {} {} {}\n", bits & 1, y + (bits >> 1 & 1), bits >> 2));
        let faces =
            [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]]
                .map(|face| {
                    format!("f {}\n", face.map(|corner| (first + corner).to_string()).join(" "))
                });
        format!("o {name}\n{}{}", corners.collect::<String>(), faces.concat())
    };
    cube("near", 1, 1) + &cube("far", -2, 9)
}

const PATH: &str = "FEDRAT/10\nFROM/0,0,0\nGOTO/1,0,0\nGOTO/1,2,0\n";
