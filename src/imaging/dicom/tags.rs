//! The tags of the elements that are used, as group and element in one number.

pub const TRANSFER_SYNTAX: u32 = 0x0002_0010;
pub const CHARACTER_SET: u32 = 0x0008_0005;
pub const MODALITY: u32 = 0x0008_0060;
