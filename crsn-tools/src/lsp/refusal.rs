//! How a request fails.

use lsp_server::ErrorCode;

/// Why a request has no result.
pub(super) struct Refusal {
    pub code: ErrorCode,
    pub message: String,
}

impl Refusal {
    pub fn new(code: ErrorCode, message: impl Into<String>) -> Self {
        Self { code, message: message.into() }
    }

    /// The request is well formed, and the editor should show why it cannot be done.
    pub fn failed(message: impl Into<String>) -> Self {
        Self::new(ErrorCode::RequestFailed, message)
    }
}

pub(super) type Answer<T> = Result<T, Refusal>;
