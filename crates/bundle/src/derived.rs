//! What the runtime works out from a bundle once, for all its runs.

use std::any::Any;
use std::sync::{Arc, OnceLock};

/// It is never stored. A copy is empty, since the copied bundle may be changed.
#[derive(Debug, Default)]
pub struct Derived(OnceLock<Arc<dyn Any + Send + Sync>>);

impl Derived {
    /// Threads that ask at once may each call `make`. None waits, so `make` may use a thread pool.
    pub fn get_or_make<T: Any + Send + Sync>(&self, make: impl FnOnce() -> T) -> Arc<T> {
        if let Some(known) = self.0.get().and_then(|known| known.clone().downcast().ok()) {
            return known;
        }
        let made = Arc::new(make());
        let _ = self.0.set(made.clone());
        made
    }
}

impl Clone for Derived {
    fn clone(&self) -> Derived {
        Derived::default()
    }
}
