//! Writes DICOM series for the tests and the benchmarks, with none of the product's code.

use std::path::Path;

/// A CT series of a patient called Quenby.
#[derive(Clone)]
pub struct Scan {
    /// Columns and rows.
    pub size: [u16; 2],
    /// The centre of each slice's first pixel.
    pub positions: Vec<[f64; 3]>,
    pub cosines: [f64; 6],
    pub number: u32,
    pub transfer_syntax: &'static str,
}

impl Scan {
    /// Its pixels are 0.5 mm wide and 0.75 mm high, and its slices 2 mm apart.
    pub fn axial(size: [u16; 2], slices: u32) -> Self {
        let positions =
            (0..slices).map(|slice| [-3.0, 5.0, 10.0 + 2.0 * f64::from(slice)]).collect();
        let cosines = [1.0, 0.0, 0.0, 0.0, 1.0, 0.0];
        Self { size, positions, cosines, number: 1, transfer_syntax: "1.2.840.10008.1.2.1" }
    }

    /// The files' names are in no useful order.
    pub fn write(&self, folder: &Path) {
        std::fs::create_dir_all(folder).unwrap();
        for slice in 0..self.positions.len() {
            let name = format!("IM{}_{}", self.number, (slice * 37 + 11) % 1009);
            std::fs::write(folder.join(name), self.file(slice)).unwrap();
        }
    }

    fn file(&self, slice: usize) -> Vec<u8> {
        let decimals = |all: &[f64]| {
            all.iter().map(|value| format!("{value:.6}")).collect::<Vec<_>>().join("\\")
        };
        let (series, [columns, rows]) = (format!("2.25.7{}", self.number), self.size);
        let (instance, number, ordinal) =
            (format!("{series}.{}", slice + 1), self.number.to_string(), (slice + 1).to_string());
        let (position, cosines) = (decimals(&self.positions[slice]), decimals(&self.cosines));
        let elements: [(u32, &str, &[u8]); 22] = [
            (0x0002_0010, "UI", self.transfer_syntax.as_bytes()),
            (0x0008_0005, "CS", b"ISO_IR 100"),
            (0x0008_0016, "UI", b"1.2.840.10008.5.1.4.1.1.2"),
            (0x0008_0018, "UI", instance.as_bytes()),
            (0x0008_0060, "CS", b"CT"),
            (0x0008_103E, "LO", b"Head of Quenby"),
            (0x0010_0010, "PN", b"Quenby^Zo\xeb"),
            (0x0010_0020, "LO", b"PX4471"),
            (0x0020_000D, "UI", b"2.25.5550001"),
            (0x0020_000E, "UI", series.as_bytes()),
            (0x0020_0011, "IS", number.as_bytes()),
            (0x0020_0013, "IS", ordinal.as_bytes()),
            (0x0020_0032, "DS", position.as_bytes()),
            (0x0020_0037, "DS", cosines.as_bytes()),
            (0x0020_0052, "UI", b"2.25.5550002"),
            (0x0028_0004, "CS", b"MONOCHROME2"),
            (0x0028_0010, "US", &rows.to_le_bytes()),
            (0x0028_0011, "US", &columns.to_le_bytes()),
            (0x0028_0030, "DS", b"0.75\\0.5"),
            (0x0028_0100, "US", &[16, 0]),
            (0x0028_0101, "US", &[16, 0]),
            (0x0028_0103, "US", &[1, 0]),
        ];
        let mut file = [&[0; 128][..], b"DICM"].concat();
        for (tag, representation, value) in elements {
            let padding = &[if representation == "UI" { 0 } else { b' ' }][..value.len() % 2];
            let length = ((value.len() + padding.len()) as u16).to_le_bytes();
            file.extend(
                [
                    &tag.rotate_left(16).to_le_bytes()[..],
                    representation.as_bytes(),
                    &length,
                    value,
                    padding,
                ]
                .concat(),
            );
        }
        // No test needs the pixels of a picture that is past the limit, or compressed.
        let count = (usize::from(columns) * usize::from(rows)).min(1 << 20);
        let length =
            if self.transfer_syntax.ends_with(".2.1") { 2 * count as u32 } else { u32::MAX };
        file.extend([&b"\xe0\x7f\x10\0OW\0\0"[..], &length.to_le_bytes()].concat());
        file.extend(
            (0..count).flat_map(|pixel| (((pixel + 9 * slice) % 300) as i16 - 100).to_le_bytes()),
        );
        file
    }
}
