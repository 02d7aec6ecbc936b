//! Work on several threads.

/// Locks a mutex. A panic elsewhere ends the program anyway, so poisoning needs no handling.
pub fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
