//! The values that a query can be given.

/// A value in the form that both databases store alike.
pub(crate) trait Param {
    type Bound;

    fn bound(&self) -> Self::Bound;
}

/// PostgreSQL's text cannot hold NUL, which therefore becomes U+FFFD. JSON escapes it, and keeps it.
impl Param for str {
    type Bound = String;

    fn bound(&self) -> String {
        self.replace('\0', "\u{fffd}")
    }
}

impl Param for String {
    type Bound = String;

    fn bound(&self) -> String {
        self.as_str().bound()
    }
}

impl<T: Param + ?Sized> Param for &T {
    type Bound = T::Bound;

    fn bound(&self) -> T::Bound {
        T::bound(self)
    }
}

impl<T: Param> Param for Option<T> {
    type Bound = Option<T::Bound>;

    fn bound(&self) -> Self::Bound {
        self.as_ref().map(T::bound)
    }
}

macro_rules! bind_unchanged {
    ($($kind:ty),*) => {$(
        impl Param for $kind {
            type Bound = <$kind as ToOwned>::Owned;

            fn bound(&self) -> Self::Bound {
                self.to_owned()
            }
        }
    )*};
}
bind_unchanged!(bool, i64, f64, [u8], Vec<u8>);
