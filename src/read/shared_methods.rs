//! What `Reader` and `Records` have in common.

/// The options and the facts that both readers share, on their methods `decoder` and `decoder_mut`.
macro_rules! shared_methods {
    () => {
        /// Reads classic CDX with this legend until the input states another, instead of inferring one.
        #[must_use]
        pub fn with_legend(mut self, legend: $crate::cdx::Legend) -> Self {
            self.decoder_mut().parser.state_legend(Some(legend));
            self
        }

        /// Reads within these limits instead of the default ones.
        #[must_use]
        pub fn with_limits(mut self, limits: $crate::Limits) -> Self {
            self.decoder_mut().parser.limits = limits;
            self
        }

        /// The legend in force, whether it was stated or inferred.
        pub fn legend(&self) -> Option<&$crate::cdx::Legend> {
            self.decoder().parser.legend()
        }

        /// The distinct `!` and `@` header lines so far, in order.
        pub fn headers(&self) -> &[String] {
            self.decoder().headers.lines()
        }

        /// The highest version among the OpenWayback headers so far.
        pub fn version(&self) -> Option<$crate::cdxj::openwayback::Version> {
            self.decoder().headers.version()
        }

        /// The key with which a Wayback server's reply goes on, once the input has been read to its end.
        pub fn resume_key(&self) -> Option<&str> {
            self.decoder().resume_key.as_deref()
        }
    };
}
pub(super) use shared_methods;
