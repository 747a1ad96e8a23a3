//! Real cores, for the figures.

pub use core_affinity::{CoreId, set_for_current as pin};
pub use spin::mutex::SpinMutex;

/// The cores that this process may use.
pub fn all() -> Vec<CoreId> {
    let mut cores = core_affinity::get_core_ids().unwrap_or_default();
    // A container may see more cores than it gets time on.
    let usable = std::thread::available_parallelism().map_or(1, usize::from);
    cores.resize(usable, CoreId { id: 0 });
    cores
}
