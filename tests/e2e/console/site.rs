//! A server with the sample office, and its console used as a browser without scripts would use it.

use crate::harness::{Freshet, Sandbox, ServerProcess, sample};

pub(super) struct Site {
    server: ServerProcess,
    pub(super) freshet: Freshet,
    sandbox: Sandbox,
}

/// A page's HTML.
pub(super) struct Page(pub(super) String);

/// A form with the values that it would post.
#[derive(Clone)]
pub(super) struct Form {
    pub(super) action: String,
    pub(super) fields: Vec<(String, String)>,
}

impl Site {
    /// Serves two points that are about to flood. The second has impact statements.
    pub(super) fn new() -> Self {
        let sandbox = Sandbox::new();
        let impacts = "impact = [{ stage = 12.0, statement = \"Fields flood.\" }, \
                       { stage = 16.0, statement = \"Roads flood.\" }]\n";
        sandbox.write("office.toml", sample::office("XYZ", 2) + impacts);
        sandbox.at(sample::NOW).ok("office import office.toml");
        let server = sandbox.serve_at(sample::NOW);
        let site = Self { freshet: server.client(&sandbox), server, sandbox };
        site.ingest(&sample::readings(2));
        site
    }

    /// Starts the server again with its clock at `now`.
    pub(super) fn at(self, now: &str) -> Self {
        let Self { server, sandbox, .. } = self;
        drop(server);
        let server = sandbox.serve_at(now);
        Self { freshet: server.client(&sandbox), server, sandbox }
    }

    pub(super) fn write(&self, name: &str, text: &str) {
        self.sandbox.write(name, text);
    }

    pub(super) fn ingest(&self, shef: &str) {
        self.write("river.shef", shef);
        self.freshet.ok("ingest river.shef");
    }

    /// Makes a draft, and gives its id and its page's address.
    pub(super) fn draft(&self, lids: &str) -> (String, String) {
        let id = self.freshet.draft(&format!("--points {lids}"));
        let address = format!("/drafts/{id}");
        (id, address)
    }

    pub(super) fn product_count(&self) -> usize {
        self.freshet.json("products")["products"].as_array().unwrap().len()
    }

    pub(super) fn get(&self, path: &str) -> Page {
        let reply = agent().get(format!("{}{path}", self.server.url)).call();
        Page(reply.unwrap().body_mut().read_to_string().unwrap())
    }

    /// Posts a form, and follows any redirect.
    pub(super) fn post(&self, form: &Form) -> Page {
        let request = agent().post(format!("{}{}", self.server.url, form.action));
        let reply = request.header("origin", &self.server.url).send_form(form.fields.clone());
        Page(reply.unwrap().body_mut().read_to_string().unwrap())
    }
}

fn agent() -> ureq::Agent {
    ureq::Agent::config_builder().proxy(None).http_status_as_error(false).build().into()
}

impl Page {
    #[track_caller]
    pub(super) fn has(&self, html: &str) -> &Self {
        assert!(self.0.contains(html), "{html:?} is not in {}", self.0);
        self
    }

    #[track_caller]
    pub(super) fn lacks(&self, html: &str) -> &Self {
        assert!(!self.0.contains(html), "{html:?} is in {}", self.0);
        self
    }

    /// The first part of the page that is between `start` and `end`.
    #[track_caller]
    pub(super) fn part(&self, start: &str, end: &str) -> Self {
        let after = self.has(start).0.split_once(start).unwrap().1;
        Self(after.split_once(end).unwrap().0.into())
    }

    /// The first form that has `html` in it, with the values of its `input` elements.
    #[track_caller]
    pub(super) fn form(&self, html: &str) -> Form {
        let mut forms = self.0.split("<form").skip(1).filter_map(|it| it.split_once("</form>"));
        let Some((form, _)) = forms.find(|(form, _)| form.contains(html)) else {
            panic!("no form has {html:?} in {}", self.0)
        };
        let fields = (form.split("<input").skip(1).filter_map(|it| it.split('>').next()))
            .filter(|tag| attribute(tag, "type") != "checkbox" || tag.contains(" checked"))
            .map(|tag| (attribute(tag, "name"), attribute(tag, "value")));
        Form { action: attribute(form, "action"), fields: fields.collect() }
    }

    /// The form that amends one field of a draft's first point.
    #[track_caller]
    pub(super) fn field(&self, name: &str) -> Form {
        self.form(&format!("name=\"field\" value=\"{name}\""))
    }
}

/// The first value of an attribute in some HTML; empty if it is absent.
pub(super) fn attribute(html: &str, name: &str) -> String {
    let after = html.split_once(&format!(" {name}=\"")).unwrap_or_default().1;
    let escapes = [("&quot;", "\""), ("&lt;", "<"), ("&gt;", ">"), ("&amp;", "&")];
    let value = after.split('"').next().unwrap().to_owned();
    escapes.iter().fold(value, |value, (escape, plain)| value.replace(escape, plain))
}

impl Form {
    pub(super) fn with(mut self, name: &str, value: &str) -> Self {
        self.fields.retain(|(own, _)| own != name);
        self.fields.push((name.into(), value.into()));
        self
    }

    pub(super) fn all(&self, name: &str) -> Vec<&str> {
        self.fields.iter().filter(|(own, _)| own == name).map(|(_, value)| &**value).collect()
    }
}
