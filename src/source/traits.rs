//! What a source and a storage must do, and bytes in memory as sources.

use std::io::{self, Read};
use std::sync::Arc;

/// Bytes that many threads can read at any position. They must not change while they are in use.
///
/// ```
/// use cdxkit::source::Source;
/// use std::io;
/// use std::sync::atomic::{AtomicU64, Ordering};
///
/// struct Counted(Vec<u8>, AtomicU64);
///
/// impl Source for Counted {
///     fn size(&self) -> io::Result<u64> {
///         self.0.size()
///     }
///
///     fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
///         self.1.fetch_add(1, Ordering::Relaxed);
///         self.0.read_at(offset, buffer)
///     }
/// }
///
/// let mut word = [0; 5];
/// Counted(b"hello world".to_vec(), AtomicU64::new(0)).read_at(6, &mut word)?;
/// assert_eq!(&word, b"world");
/// # Ok::<(), io::Error>(())
/// ```
pub trait Source: Send + Sync {
    /// The number of bytes.
    ///
    /// # Errors
    ///
    /// Those of the storage.
    fn size(&self) -> io::Result<u64>;

    /// Reads from `offset` into `buffer`, and says how much was read. That may be less than was
    /// asked for, but is 0 only at the end.
    ///
    /// # Errors
    ///
    /// Those of the storage.
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize>;
}

/// Sources by name: the shards of a ZipNum set, or the archives that an index points into.
///
/// A [`Folder`](super::Folder) and a WACZ are such, and so is a closure from a name to an `io::Result` of a
/// [`Source`]. Names come from indexes. One that is absolute or has `..` in it is never passed on.
pub trait Storage: Send + Sync {
    /// The source with this name, which has `/` between any folders.
    ///
    /// # Errors
    ///
    /// [`io::ErrorKind::NotFound`] if there is none, and those of the storage.
    fn open(&self, name: &str) -> io::Result<Arc<dyn Source>>;
}

impl<F, S> Storage for F
where
    F: Fn(&str) -> io::Result<S> + Send + Sync,
    S: Source + 'static,
{
    fn open(&self, name: &str) -> io::Result<Arc<dyn Source>> {
        Ok(Arc::new(self(name)?))
    }
}

impl Source for [u8] {
    fn size(&self) -> io::Result<u64> {
        Ok(self.len() as u64)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        usize::try_from(offset).ok().and_then(|offset| self.get(offset..)).unwrap_or_default().read(buffer)
    }
}

macro_rules! delegate {
    ($([$($generics:tt)*] $type:ty => $this:ident: $inner:expr;)*) => {$(
        impl<$($generics)*> Source for $type {
            fn size(&self) -> io::Result<u64> {
                let $this = self;
                Source::size($inner)
            }

            fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
                let $this = self;
                Source::read_at($inner, offset, buffer)
            }
        }
    )*};
}

delegate! {
    [] Vec<u8> => it: it.as_slice();
    [] str => it: it.as_bytes();
    [] String => it: it.as_bytes();
    [S: Source + ?Sized] &S => it: &**it;
    [S: Source + ?Sized] Box<S> => it: &**it;
    [S: Source + ?Sized] Arc<S> => it: &**it;
}
