//! Ctrl-C. The first lets a command keep what it has; the second does not wait for that.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub(super) fn catch() {
    let _ = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Relaxed) {
            std::process::exit(super::Failure::Other as i32);
        }
    });
}

pub(super) fn has_come() -> bool {
    INTERRUPTED.load(Relaxed)
}
