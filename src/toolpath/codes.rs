//! The kinds of diagnostic that come of CL files, G-code, posting and simulation.

crate::text::declare_codes! {
    /// A code or statement that moves the machine is not followed, so the path lacks its motion.
    MOTION_DROPPED = "motion-dropped";
    /// The program moves an axis that the machine does not have, so the path lacks that motion.
    AXIS_DROPPED = "axis-dropped";
    /// Says how a lathe's program is read, or what of it is read as milling.
    LATHE_PROGRAM = "lathe-program";
    /// A word is not acted on, and is not posted.
    WORD_IGNORED = "word-ignored";
    /// A cycle is shown as a simpler one than the machine would make.
    CYCLE_SIMPLIFIED = "cycle-simplified";
    /// A cycle has neither G98 nor G99, and controls differ in how far they rise after each hole.
    RETURN_ASSUMED = "return-assumed";
    /// The program uses a variable whose value only the control knows.
    VALUE_IN_CONTROL = "value-in-control";
    /// A move depends on a position that only the machine knows.
    POSITION_ASSUMED = "position-assumed";
    /// Operations in different work offsets or frames are shown or posted in one.
    FRAMES_MERGED = "frames-merged";
    /// The set-up gives a work offset that the program does not cut in.
    OFFSET_UNUSED = "offset-unused";
    /// Radius compensation is left to the control, or left out.
    COMPENSATION_NOT_APPLIED = "compensation-not-applied";
    /// The cutter does not fit a corner or an arc of a compensated contour.
    CUTTER_TOO_LARGE = "cutter-too-large";
    /// The values of a move, an arc, a spline or a cycle are missing or do not agree.
    BAD_MOTION = "bad-motion";
    /// The dimensions of a tool make no cutter.
    BAD_TOOL = "bad-tool";
    /// A machine's file cannot be read, or describes no possible machine.
    BAD_MACHINE = "bad-machine";
    /// A G-code expression or parameter has no value.
    BAD_PARAMETER = "bad-parameter";
    /// A loop, branch or jump of G-code is incomplete, or part of the file is never run.
    PROGRAM_FLOW = "program-flow";
    /// A subprogram is called that is neither in the file nor beside it.
    MISSING_SUBPROGRAM = "missing-subprogram";
    /// A feed, a speed or a dwell is missing or cannot be worked out.
    FEED_OR_SPEED = "feed-or-speed";
    /// A cut is made while nothing has started the spindle.
    SPINDLE_STOPPED = "spindle-stopped";
    /// A spindle speed is beyond what the machine can do.
    SPINDLE_RANGE = "spindle-range";
    /// The set-up's cutter is not the one that the program was made for.
    CUTTER_DIFFERS = "cutter-differs";
    /// G41 or G42 takes its radius from the set-up's tool table.
    RADIUS_FROM_TABLE = "radius-from-table";
    /// A tool change or a tool's length offset is missing or was guessed.
    TOOL_CHANGE = "tool-change";
    /// The cutter's shape is not stated, so it was guessed or a stand-in is used.
    CUTTER_ASSUMED = "cutter-assumed";
    /// A move cuts into the design part.
    GOUGE = "gouge";
    /// A rapid move runs through the stock.
    RAPID_IN_STOCK = "rapid-in-stock";
    /// The tool axis is tilted, and no machine with rotary axes is chosen to post it for.
    TILTED_AXIS = "tilted-axis";
    /// The machine's rotary axes, their senses or their pivots were guessed.
    MACHINE_ASSUMED = "machine-assumed";
    /// The machine's rotary axes cannot turn the tool to an axis, or not within their travel.
    UNREACHABLE = "unreachable";
    /// The posted program leaves the work so that the rotary axes can turn.
    RETRACT_ADDED = "retract-added";
    /// A post-processor's file cannot be read.
    BAD_POST = "bad-post";
    /// The control that is posted for cannot do what the source asks.
    CONTROL_LACKS = "control-lacks";
    /// The posted program, read back, does not move the machine as its source does.
    POST_MISMATCH = "post-mismatch";
}
