//! The kinds of diagnostic that come of BRL-CAD's databases.

crate::text::declare_codes! {
    /// A database has several top objects, and only one is used.
    OTHER_TOPS = "other-tops";
    /// A database of version 4 is shown and saved in the form of version 5.
    DATABASE_UPGRADED = "database-upgraded";
    /// A combination names an object that the database lacks, which counts as empty.
    DANGLING_NAME = "dangling-name";
    /// A combination contains itself.
    CYCLE = "cycle";
    /// Two objects of a database have one name.
    DUPLICATE_OBJECT = "duplicate-object";
    /// A primitive is of a type that is not read, so its regions lack it. Saving keeps it.
    PRIMITIVE_MISSING = "primitive-missing";
    /// A primitive's values make no solid or a doubtful one.
    BAD_PRIMITIVE = "bad-primitive";
    /// A matrix flattens its member, or is not one that BRL-CAD applies as written.
    BAD_MATRIX = "bad-matrix";
    /// The output's name fits two formats, and the older meaning was taken.
    AMBIGUOUS_OUTPUT = "ambiguous-output";
}
