//! The kinds of diagnostic that any reader or writer may give.

super::declare_codes! {
    /// The input is past one of the stated limits on size.
    LIMIT = "limit";
    /// The text is in an encoding that is not read, or a character cannot be written in its encoding.
    ENCODING = "encoding";
    /// The file is not there, or may not be read.
    UNREADABLE = "unreadable";
    /// The file could not be written.
    UNWRITABLE = "unwritable";
    /// The file holds nothing.
    EMPTY_FILE = "empty-file";
    /// The file is cut off, or its structure is broken.
    DAMAGED = "damaged";
    /// Something that should be a number is not one.
    BAD_NUMBER = "bad-number";
    /// A line, card or statement is not in the form that its language requires.
    SYNTAX = "syntax";
    /// The file uses a feature of its format that is not read, so what is shown lacks it.
    NOT_READ = "not-read";
    /// No unit is stated, so one was assumed.
    UNIT_ASSUMED = "unit-assumed";
    /// The output's format cannot hold something that the source has.
    NOT_WRITTEN = "not-written";
    /// Numbers were rounded to fit the output's format, by enough to matter.
    ROUNDED = "rounded";
    /// A name or a value that the user gave does not apply.
    BAD_ARGUMENT = "bad-argument";
    /// The work was cancelled.
    CANCELLED = "cancelled";
    /// A fault in Cardloft itself.
    INTERNAL = "internal";
}
