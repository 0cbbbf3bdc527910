//! What NumPy needs of a bit generator: callbacks, and a lock to hold around them.

mod capsule;
mod legacy;
mod lock;

pub use capsule::install;
pub use lock::Lock;
