//! One target: an adapter, and the routes that lead to it.

use std::{any::Any, time::Duration};

use freshet_adapter_sdk::{Adapter, Class, Kind};
use freshet_cap::Cap;
use freshet_codes::{Category, OfficeId};
use freshet_events::Mode;
use freshet_outbox::Route;
use freshet_textdb::TextDb;

/// A place that products are delivered to.
pub(crate) struct Target {
    pub(crate) kind: Kind,
    pub(crate) adapter: Box<dyn Adapter>,
    /// How long one attempt may take.
    pub(crate) time_limit: Duration,
    pub(crate) routes: Vec<Route>,
    /// Whether the configuration says that the target only keeps products.
    pub(crate) is_archive: bool,
}

impl Target {
    /// Whether the target takes such a product from this office, or with `None` from any office.
    pub(crate) fn takes(
        &self,
        office: Option<OfficeId>,
        category: Category,
        mode: Mode,
        class: Class,
    ) -> bool {
        self.kind.takes(class)
            && self.routes.iter().any(|route| route.takes(office, category, mode))
    }

    /// The target's adapter, if it is a text database.
    pub(crate) fn as_textdb(&self) -> Option<&TextDb> {
        (&*self.adapter as &dyn Any).downcast_ref()
    }

    /// The target's adapter, if it writes CAP alerts.
    pub(crate) fn as_cap(&self) -> Option<&Cap> {
        (&*self.adapter as &dyn Any).downcast_ref()
    }

    /// Whether the target is a text database or a backup office. Those store each product under
    /// its id, and tell the public nothing.
    fn keeps_records(&self) -> bool {
        self.as_textdb().is_some() || self.kind.name() == freshet_backup::KIND.name()
    }

    /// Whether the target is sent products that are outdated or overtaken.
    pub(crate) fn gets_everything(&self) -> bool {
        self.is_archive || self.keeps_records()
    }

    /// Whether an attempt can be repeated without the product going out twice.
    pub(crate) fn drops_repeats(&self) -> bool {
        self.adapter.drops_repeats() || self.keeps_records()
    }

    /// Whether the target is routed official products and sends out their text. A text database
    /// only keeps the text.
    pub(crate) fn sends_text(&self) -> bool {
        self.kind.takes(Class::Official)
            && self.as_textdb().is_none()
            && self.kind.carries_text()
            && !self.routes.is_empty()
    }
}
