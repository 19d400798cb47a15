//! How a query is turned down before DataFusion sees it.

use unsnarl_table::Error;

pub fn refused(message: impl Into<String>) -> Error {
    Error::Sql { message: message.into(), span: None }
}

pub fn unsupported(what: impl std::fmt::Display) -> Error {
    refused(format!("{what} is not supported."))
}
