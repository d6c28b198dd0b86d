//! The kinds of diagnostic that come of reading, building and writing decks.

pub use crate::text::codes::{
    BAD_ARGUMENT, BAD_NUMBER, EMPTY_FILE, INTERNAL, LIMIT, NOT_READ, NOT_WRITTEN, ROUNDED, SYNTAX,
    UNIT_ASSUMED,
};

crate::text::declare_codes! {
    /// A body, a DP or a table lacks a card that it needs.
    CARD_MISSING = "card-missing";
    /// The count card does not agree with the tables.
    WRONG_COUNT = "card-count";
    /// Something on a card lies outside its field, so it is misread or not read.
    WRONG_COLUMNS = "card-columns";
    /// A value has no decimal point where FORTRAN would supply decimals.
    NO_DECIMAL_POINT = "no-decimal-point";
    /// A body or region has no name or number, or has that of another.
    CARD_NAME = "card-name";
    /// Bodies or regions are not numbered 1, 2, 3 and so on.
    NUMBERING = "card-numbering";
    /// A card names a type of body that does not exist.
    BODY_TYPE = "body-type";
    /// A body's values make no solid.
    BAD_BODY = "bad-body";
    /// A body is skew, warped, open or badly fitted, so other programs may build another solid from it.
    DOUBTFUL_BODY = "doubtful-body";
    /// How closely the surface of an AQS passes its points.
    AQS_FIT = "aqs-fit";
    /// The wall of a thick body or pipe is not everywhere as its cards ask.
    WALL = "wall-thickness";
    /// A bend or an end of a pipe or wire is not shaped as its cards suggest.
    PIPE_JOINT = "pipe-joint";
    /// No region uses a body.
    UNUSED_BODY = "unused-body";
    /// A region names a body, shell or region that is not there.
    BAD_REFERENCE = "bad-body-reference";
    /// A group of a region names the same body twice.
    REPEATED_TERM = "repeated-term";
    /// A DP card's copies cannot be made, or are not true images of their models.
    DP_COPY = "dp-copy";
    /// A region's ident card is missing, repeated or without codes, or names no region.
    IDENT = "region-ident";
    /// Which regions of a transport deck are void, or that its cards do not say.
    MEDIA = "region-media";
    /// BRL-CAD's importer would refuse these cards, or build another solid from them.
    BRLCAD_DIFFERS = "brlcad-differs";
    /// Cards were written in another form of the same meaning, so that BRL-CAD reads them rightly.
    REWRITTEN = "cards-rewritten";
    /// A number or code has more digits than its field has columns.
    FIELD_OVERFLOW = "field-overflow";
    /// A change to a deck cannot be made on its cards.
    EDIT_REFUSED = "deck-edit-refused";
}
