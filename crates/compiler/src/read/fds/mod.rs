//! The results of FDS, the Fire Dynamics Simulator: its `.smv` index and its slice files.

pub(crate) mod digest;
pub(crate) mod level;
pub(crate) mod quantity;
pub(crate) mod smv;
