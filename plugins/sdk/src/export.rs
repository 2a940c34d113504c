//! The macro that exports a plugin through the C ABI.

/// Makes this crate's library a plugin. Use it once, with an expression that gives a
/// [`Plugin`](crate::Plugin).
///
/// The expression is evaluated at the first call. The entry point is named after the crate, so
/// several plugins can also be linked into one program.
#[macro_export]
macro_rules! export_plugin {
    ($plugin:expr $(,)?) => {
        const _: () = {
            struct FreshetExport;

            impl $crate::abi::Export for FreshetExport {
                fn plugin() -> &'static dyn $crate::Plugin {
                    static INSTANCE: ::std::sync::OnceLock<::std::boxed::Box<dyn $crate::Plugin>> =
                        ::std::sync::OnceLock::new();
                    &**INSTANCE.get_or_init(|| ::std::boxed::Box::new($plugin))
                }
            }

            #[unsafe(export_name = concat!("freshet_plugin_entry_", env!("CARGO_CRATE_NAME")))]
            extern "C" fn freshet_entry() -> *const $crate::abi::Table {
                static TABLE: $crate::abi::Table = $crate::abi::Table::of::<FreshetExport>();
                &TABLE
            }
        };
    };
}
