//! How many threads the program uses. No result depends on it.

use crate::input::MEGABYTE;
use crate::math::parallel::STACK_SIZE;
use crate::number::counted;

/// The address space that a thread reserves: a stack for points, one in the pool, and the
/// allocator's arena.
const THREAD_SPACE: u64 = (STACK_SIZE + STACK_SIZE / 4) as u64 + 64 * MEGABYTE;

/// What `ulimit -v` allows, in bytes, if it is set and the system tells.
fn address_space() -> Option<u64> {
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    limits
        .lines()
        .find_map(|line| line.strip_prefix("Max address space"))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()
}

/// The number of threads, and a warning if it is fewer than the user asked for.
pub fn count(jobs: Option<u16>) -> (usize, Option<String>) {
    let variables = [
        "RAYON_NUM_THREADS",
        "SLURM_CPUS_PER_TASK",
        "SLURM_CPUS_ON_NODE",
    ];
    let given = variables
        .iter()
        .find_map(|name| std::env::var(name).ok()?.parse().ok())
        .filter(|&count| count > 0);
    let asked = jobs.map(usize::from).or(given);
    let wanted =
        asked.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
    // Half of a limited address space is left for the work.
    let threads = address_space().map_or(wanted, |bytes| {
        wanted.min((bytes / 2 / THREAD_SPACE).max(1) as usize)
    });
    if threads < wanted && asked.is_some() {
        let room = counted(threads, "thread");
        let warning = format!("`ulimit -v` leaves room for {room}, not {wanted}");
        return (threads, Some(warning));
    }
    (threads, None)
}
