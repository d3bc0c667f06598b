//! Loads a `.ksy` file: finds its imports, and carries out the plan that `ksy` makes of them.

#[cfg(feature = "ksy")]
mod finding;
#[cfg(feature = "ksy")]
mod performing;

#[cfg(not(feature = "ksy"))]
impl super::System {
    pub(super) fn ksy_required(&self, _: &std::path::Path) -> Option<std::path::PathBuf> {
        None
    }

    pub(super) fn load_ksy(
        &mut self,
        text: &super::source::Text,
    ) -> crate::machine::throw::Outcome {
        use crate::machine::throw::{FILE_ERROR, Throw};
        let message = format!(
            "cannot load `{}`: this build lacks the feature `ksy`",
            text.name
        );
        Err(Throw::new(FILE_ERROR, message))
    }
}
