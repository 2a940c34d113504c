//! Keeps drills and real products apart.

use freshet_events::Mode;

use crate::Error;

/// The modes that a server works in.
#[derive(Debug, Clone, Copy, Default)]
pub struct Modes {
    /// The only mode that the server drafts and issues in, if it is limited to one.
    pub pinned: Option<Mode>,
}

/// What a caller is about to send or change.
#[derive(Debug, Clone, Copy)]
pub enum ModeSubject {
    /// A draft or product of this mode.
    Product(Mode),
    /// The rainfall watch, of which there is one whatever mode a forecaster works in.
    RainWatch,
}

impl Modes {
    /// The mode named, else the one that the server is pinned to, else operational.
    pub fn resolve(self, named: Option<Mode>) -> Mode {
        named.or(self.pinned).unwrap_or(Mode::Operational)
    }

    /// The mode that the rainfall watch sends its alerts in.
    pub fn of_rain_watch(self) -> Mode {
        self.resolve(None)
    }

    /// Fails if the server is pinned to another mode.
    pub fn check_allowed(self, mode: Mode) -> Result<(), Error> {
        match self.pinned {
            Some(pinned) if pinned != mode => Err(Error::NotAllowed(format!(
                "this server is pinned to {pinned} mode, so it makes no {mode} products"
            ))),
            _ => Ok(()),
        }
    }

    /// Fails if resending or giving up could touch a product of a mode that the server does not allow.
    /// `product` is the mode of the one product named, if there is one.
    pub fn check_delivery_change(self, product: Option<Mode>) -> Result<(), Error> {
        match (self.pinned, product) {
            (Some(pinned), None) => Err(Error::NotAllowed(format!(
                "this server is pinned to {pinned} mode, so name the product"
            ))),
            _ => product.map_or(Ok(()), |mode| self.check_allowed(mode)),
        }
    }

    /// Fails if the caller named a mode other than the subject's, or the server does not allow that
    /// mode. Someone who believes that they are practising must send nothing real.
    pub fn check_intended(self, named: Option<Mode>, subject: ModeSubject) -> Result<(), Error> {
        let (mode, what, advice) = match subject {
            ModeSubject::Product(mode) => (mode, "this", crate::NOT_ISSUED),
            ModeSubject::RainWatch => {
                (self.of_rain_watch(), "the rainfall watch", "drill on a store of its own")
            }
        };
        match named {
            Some(named) if named != mode => Err(Error::NotAllowed(format!(
                "you are in {named} mode, but {what} is {mode}; {advice}"
            ))),
            _ => self.check_allowed(mode),
        }
    }
}
