//! The machine that `crsn build` and `crsn playground` put in their pages.

#[cfg(target_family = "wasm")]
crsn_web::export!(crsn_web::Machine::new([]));
