//! This process as the system sees it: its signals, its standard streams, its waits and its end.

pub(crate) mod doorbell;
mod handlers;
pub(crate) mod signals;
pub(crate) mod streams;
