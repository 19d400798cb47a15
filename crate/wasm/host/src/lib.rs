//! The browser's files and ports, for every shell. Whatever has to be awaited first, such as opening
//! a temporary file, is done by the worker, since the core cannot wait while it reads or writes.

mod values;

mod blob;
mod port;
mod temporary;

mod spool;

mod task;

pub use blob::BlobBytes;
pub use port::Port;
pub use spool::Spool;
pub use task::TaskFiles;
pub use temporary::Temporary;
pub use values::{Unshared, log_panics, object, to_js};
pub use web_sys::{Blob, FileSystemSyncAccessHandle, MessagePort};
