//! The language server that `crsn playground` puts in its page.

#[cfg(target_family = "wasm")]
crsn_web::export!(crsn_web::LanguageServer::new([]));
