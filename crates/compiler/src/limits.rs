//! Limits on input, all far above real use. Past one, the compiler refuses before it does the work.

/// Of a script with all that it includes.
pub(crate) const SCRIPT_BYTES: usize = 8 << 20;
pub(crate) const FILE_BYTES: u64 = 256 << 20;
pub(crate) const INCLUDE_DEPTH: usize = 32;
pub(crate) const IMAGE_PIXELS: u64 = 100_000_000;
/// Corners of one region.
pub(crate) const VERTICES: usize = 2_000_000;
/// The size of any coordinate, in metres.
pub(crate) const COORDINATE: f64 = 1e9;
/// A map's width and height in metres. Up to here `f32` positions keep half a millimetre.
pub(crate) const MAP_EXTENT: f64 = 8000.0;
/// Cells of all maps together.
pub(crate) const CELLS: usize = 100_000_000;
/// Cells of all fields together, at six bytes each.
pub(crate) const FIELD_CELLS: usize = 600_000_000;
/// How deep expressions may nest, counting the names that they go through.
pub(crate) const DEPTH: usize = 200;
/// Operations in one expression that is worked out at run time.
pub(crate) const NODES: usize = 10_000;
/// Changes between `+`, `-` and `&` in one expression. Each works through the whole region.
pub(crate) const ALTERNATIONS: usize = 500;
/// Distinct combinations of situations, and those times the agent types.
pub(crate) const ZONES: usize = 60_000;
pub(crate) const MIXES: usize = 500_000;
/// Places in one line. Any more people wait round the last.
pub(crate) const QUEUE_PLACES: usize = 2000;
/// Diagnostics reported for one compile.
pub(crate) const DIAGNOSTICS: usize = 50;
pub(crate) const YAML_BYTES: usize = 1 << 20;
pub(crate) const YAML_DEPTH: usize = 48;
/// Of a table's text, and of a workbook when it is unpacked.
pub(crate) const TABLE_BYTES: usize = 32 << 20;
/// Cells of one table, the empty ones too.
pub(crate) const TABLE_CELLS: usize = 1_000_000;
/// Cells along one side of an FDS mesh, and slices in one FDS run.
pub(crate) const FDS_SIDE: usize = 100_000;
pub(crate) const FDS_SLICES: usize = 50_000;
/// Values in one frame of all the slices that are used of an FDS run.
pub(crate) const FDS_FRAME_VALUES: usize = 4_000_000;
/// Frames are left out of a longer fire, until no more frames and no more values than this are kept.
pub(crate) const FDS_FRAMES: usize = 2048;
pub(crate) const FDS_VALUES: usize = 256_000_000;
/// Of one study.
pub(crate) const DESIGNS: usize = 10_000;
pub(crate) const RUNS: usize = 1_000_000;

/// Declarations of one kind, and also callbacks and expectations, unless a limit below applies.
pub(crate) const DECLARATIONS: usize = 5000;
/// Statements, and declarations of `let` and of `param`.
pub(crate) const SMALL_ITEMS: usize = 50_000;
/// Agent types, maps, stairs and lifts.
pub(crate) const LARGE_ITEMS: usize = 1000;
pub(crate) const SPAWNS: usize = 20_000;
pub(crate) const LAYERS: usize = 100;

/// Turns of all loops and comprehensions, with the calls of the script's own functions.
pub(crate) const TURNS: usize = 500_000;
/// Calls that one call leads to, with no loop between.
pub(crate) const INNER_CALLS: usize = 10_000;
/// The text of all those turns and calls, if they were written out.
pub(crate) const WRITTEN_OUT_BYTES: usize = 32 << 20;
/// Values in one list, with those of the lists in it.
pub(crate) const LIST_ITEMS: usize = 2_000_000;
/// Items of all the ranges and families that are made, and of the lists that functions go through.
pub(crate) const LIST_STEPS: usize = 10_000_000;
/// Loops in a row of which each needs what the one before it declares.
pub(crate) const ROUNDS: usize = 32;
