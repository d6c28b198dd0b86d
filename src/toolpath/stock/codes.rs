//! The kinds of collision that a simulation finds.

crate::text::declare_codes! {
    /// The shank, above the flutes, runs into the stock.
    SHANK_IN_STOCK = "shank-in-stock";
    /// The holder runs into the stock.
    HOLDER_IN_STOCK = "holder-in-stock";
    /// The cutter, its shank, its holder or the machine's head runs into a fixture.
    FIXTURE_HIT = "fixture-hit";
    /// The machine's head or its tool runs into its table.
    MACHINE_HIT = "machine-hit";
    /// A move goes beyond the machine's travel.
    BEYOND_TRAVEL = "beyond-travel";
}
