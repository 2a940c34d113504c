//! The IHFS tables that are read, and the ways that they are exported.

use freshet_codes::{Finding, Level};

use crate::{
    cut::{self, LastCell},
    findings::quote,
    hints::DecimalMark,
    rules,
    table::{Row, Table, column_name, has_columns, is_blank_or_comment},
};

/// A table of an IHFS database that an import reads. None of these tables holds personal data.
#[derive(Debug, PartialEq, Eq)]
pub struct IhfsTable {
    /// The table's name, in lower case.
    pub name: &'static str,
    /// The column names in table order, up to the last one that is read. A star marks each column
    /// that is read, or a hash if it is a number. An export with no header may lack those after a bar.
    columns: &'static str,
}

macro_rules! tables {
    ($($name:ident: $columns:literal;)+) => {
        &[$(IhfsTable { name: stringify!($name), columns: $columns }),+]
    };
}

impl IhfsTable {
    /// Every table that an import reads.
    pub const ALL: &[Self] = tables! {
        location: "*lid *county coe cpm detail elev hdatum *hsa hu #lat #lon lremark lrevise *name \
            network rb rfc sbd sn *state waro wfo wsfo *type des det post stntype *tzone";
        riverstat: "*lid *primary_pe #bf cb da response_time threshold_runoff #fq #fs *gsno level \
            mile pool por rated lat lon remark rrevise rsource *stream tide backwater *vdatum \
            #action_flow #wstg #zd ratedat usgs_ratenum uhgdur *use_latest_fcst";
        floodcat: "*lid #minor_stage #moderate_stage #major_stage #minor_flow #moderate_flow \
            #major_flow";
        descrip: "*lid bed divert remark ice *proximity *reach";
        locarea: "*lid *area";
        floodstmt: "*lid #impact_value *statement *rf *datestart *dateend *impact_pe";
        crest: "*lid *datcrst cremark hw jam *olddatum #q #stage *suppress | timcrst *prelim";
        rating: "*lid #stage #discharge";
        ratingshift: "*lid date #shift_amount *active";
        rpffcstpoint: "*lid *group_id #ordinal #chg_threshold *rec_type *primary_back \
            *secondary_back #backhrs #forwardhrs #adjustendhrs";
        rpffcstgroup: "*group_id *group_name #ordinal *rec_all_included";
        rpfparams: "#obshrs #fcsthrs *missval *misscat *misstim #rvsexphrs #flsexphrs #flwexphrs";
        counties: "*county *state *countynum";
        countynum: "*lid *state *county";
        zonenum: "*lid *state *zonenum";
        eligzon: "*state *zonenum *descr";
        nwrtransmitter: "*call_sign *wfo *city county state coverage_area lat lon transmit_freq \
            transmit_power *transmit_prod_code transmit_countynum *use_transmitter";
        countytransmit: "*call_sign *county *state";
        ingestfilter: "*lid *pe *dur *ts *extremum #ts_rank *ingest";
        datalimits: "*pe dur monthdaystart monthdayend #gross_range_min #gross_range_max \
            #reason_range_min #reason_range_max #roc_max";
        locdatalimits: "*lid *pe dur monthdaystart monthdayend #gross_range_min #gross_range_max \
            #reason_range_min #reason_range_max #roc_max";
        shefpetrans: "*pe *coded_value *value_trans";
        vtecevent: "*geoid *product_id *producttime *productmode *action *office_id *phenom \
            *signif *etn *begintime *endtime *severity *immed_cause *risetime *cresttime \
            *falltime *record risets crests fallts crest_value *expiretime";
    };

    /// The table that a file such as `export/public.Location.csv.gz` is named for.
    pub(crate) fn of_file(name: &str) -> Option<&'static Self> {
        let name = crate::reference::fields::base_name(name);
        let stem = name.trim_start_matches("public.").split('.').next()?;
        Self::ALL.iter().find(|table| table.name == stem)
    }

    /// The columns that are read.
    pub fn columns(&self) -> impl Iterator<Item = &'static str> {
        self.columns.split_whitespace().filter_map(|column| column.strip_prefix(['*', '#']))
    }

    /// The columns that are read as numbers.
    pub(super) fn number_columns(&self) -> impl Iterator<Item = &'static str> {
        self.columns.split_whitespace().filter_map(|column| column.strip_prefix('#'))
    }

    /// Parses an export of this table, which has either a header of column names or its columns in
    /// table order. A row that cannot be read gives a warning in its place.
    pub(in crate::reference) fn rows(
        &self,
        text: &str,
    ) -> Result<Vec<Result<Row, Finding>>, Finding> {
        let required = self.columns.split_whitespace().take_while(|name| *name != "|").count();
        let in_order = self.columns.split_whitespace().filter(|name| *name != "|");
        let in_order: Vec<String> = in_order.map(column_name).collect();
        let in_order: Vec<&str> = in_order.iter().map(String::as_str).collect();
        let is_header = |cells: &[String]| {
            in_order.iter().filter(|name| has_columns(cells, &[name])).count() >= 2
        };
        let first = text.lines().find(|line| !is_blank_or_comment(line));
        let Some(first) = first else { return Ok(Vec::new()) };
        let plain = if first.contains(['|', '\t']) { unescape(text) } else { text.into() };
        let is_row = |cells: &[String]| cells.len() >= required;
        let mut table = Table::with_header(&plain, is_header)
            .or_else(|| {
                Table::without_header(&plain, &in_order, is_row).filter(|it| it.lines_before == 0)
            })
            .ok_or_else(|| {
                rules::UNRECOGNISED.finding(format!(
                    "this is named as the IHFS table {}, but has neither its column names nor \
                     its {required} or more columns; export it again with a header",
                    self.name,
                ))
            })?;
        // VTECevent needs every column, because a missing one would read as "until further notice"
        // or the like.
        let mut needed = self.columns().take(if self.holds_events() { usize::MAX } else { 2 });
        if let Some(column) = needed.find(|it| !has_columns(&table.header, &[&column_name(it)])) {
            let message = format!("the table has no column {column}; export all of its columns");
            return Err(rules::BAD_ROW.finding(message).at_line(table.lines_before));
        }
        // IHFS is American, so 20,000 is twenty thousand unless the file shows a decimal comma.
        let usual_mark = (table.separator != b';').then_some(DecimalMark::Point);
        table.decimal = table.infer_decimal_mark().or(usual_mark);
        let has_header = Table::with_header(&plain, is_header).is_some();
        let named = table.header.iter().rposition(|name| !name.is_empty()).map_or(0, |it| it + 1);
        let named = if has_header { named } else { required };
        let rows = table.rows().filter(|row| !row.as_ref().is_ok_and(is_psql_decoration));
        let mut rows = Vec::from_iter(rows.map(|row| match row? {
            row if row.width() < named => Err(row.bad_row(&format!(
                "the row has {} cells for {named} columns; export the table again as CSV",
                row.width()
            ))),
            row => Ok(row),
        }));
        self.distrust_last_cell(&table, &mut rows);
        // Without one of its events, an office could use a number twice or never end a warning.
        let is_refused = self.holds_events() || rows.iter().all(Result::is_err);
        match rows.iter().find_map(|row| row.as_ref().err()) {
            Some(finding) if is_refused => Err(finding.clone().as_level(Level::Error)),
            _ => Ok(rows),
        }
    }

    fn holds_events(&self) -> bool {
        self.name == "vtecevent"
    }

    /// Reports a last cell that has no line end and may be cut, and empties it unless it is text
    /// that may well be whole.
    fn distrust_last_cell(&self, table: &Table<'_>, rows: &mut Vec<Result<Row, Finding>>) {
        let (Some(last), Some(Ok(row))) = (table.unended_row(), rows.last_mut()) else { return };
        let title = table.header.get(last.index).map(|title| column_name(title));
        if row.line != last.line || !self.columns().any(|it| Some(column_name(it)) == title) {
            return;
        }
        let is_number = cut::is_number(&last.cell);
        let outcome = match cut::judge(&last, is_number) {
            LastCell::Whole => return,
            LastCell::Doubtful if !is_number => "may be incomplete",
            _ => {
                row.clear_last_cell();
                "is not used"
            }
        };
        rows.push(Err(cut::finding(last.line, &format!("{} {outcome}", quote(&last.cell)))));
    }
}

/// Whether a row is psql's rule under the header, its count of rows, or the end of a COPY.
fn is_psql_decoration(row: &Row) -> bool {
    let text = row.cell(0);
    let is_count = text.starts_with('(') && (text.ends_with("rows)") || text.ends_with("row)"));
    row.width() == 1 && (is_count || text == "." || text.chars().all(|c| matches!(c, '-' | '+')))
}

/// Undoes the backslashes of PostgreSQL's text format. A bar within a cell becomes a slash.
fn unescape(text: &str) -> String {
    let (mut plain, mut chars) = (String::with_capacity(text.len()), text.chars());
    while let Some(c) = chars.next() {
        match (c == '\\').then(|| chars.next()).flatten() {
            None => plain.push(c),
            Some('N') => {}
            Some('n' | 'r' | 't' | '\n' | '\t') => plain.push(' '),
            Some('|') => plain.push('/'),
            Some(other) => plain.push(other),
        }
    }
    plain
}
