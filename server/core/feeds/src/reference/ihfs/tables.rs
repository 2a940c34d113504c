//! The IHFS tables that are read, and the ways that they are exported.

use freshet_codes::Finding;

use crate::{
    rules,
    table::{Row, Table, column_name, has_columns, is_blank_or_comment},
};

/// A table of an IHFS database that an import reads. None of these tables holds personal data.
#[derive(Debug, PartialEq, Eq)]
pub struct IhfsTable {
    /// The table's name, in lower case.
    pub name: &'static str,
    /// The column names in table order, up to the last one that is read. A star marks each column
    /// that is read.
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
        location: "*lid *county coe cpm detail elev hdatum *hsa hu *lat *lon lremark lrevise *name \
            network rb rfc sbd sn *state waro wfo wsfo *type des det post stntype *tzone";
        riverstat: "*lid *primary_pe *bf cb da response_time threshold_runoff *fq *fs *gsno level \
            mile pool por rated lat lon remark rrevise rsource *stream tide backwater vdatum \
            *action_flow *wstg *zd ratedat usgs_ratenum uhgdur *use_latest_fcst";
        floodcat: "*lid *minor_stage *moderate_stage *major_stage *minor_flow *moderate_flow \
            *major_flow";
        descrip: "*lid bed divert remark ice *proximity *reach";
        locarea: "*lid *area";
        floodstmt: "*lid *impact_value *statement *rf *datestart *dateend *impact_pe";
        crest: "*lid *datcrst cremark hw jam *olddatum *q *stage *suppress";
        rating: "*lid *stage *discharge";
        ratingshift: "*lid date *shift_amount *active";
        rpffcstpoint: "*lid *group_id *ordinal *chg_threshold *rec_type *primary_back \
            *secondary_back *backhrs *forwardhrs *adjustendhrs";
        rpffcstgroup: "*group_id *group_name *ordinal *rec_all_included";
        rpfparams: "*obshrs *fcsthrs *missval *misscat *misstim *rvsexphrs *flsexphrs *flwexphrs";
        counties: "*county *state *countynum";
        countynum: "*lid *state *county";
        zonenum: "*lid *state *zonenum";
        eligzon: "*state *zonenum *descr";
        nwrtransmitter: "*call_sign *wfo *city county state coverage_area lat lon transmit_freq \
            transmit_power *transmit_prod_code transmit_countynum *use_transmitter";
        countytransmit: "*call_sign *county *state";
        ingestfilter: "*lid *pe dur *ts *extremum *ts_rank *ingest";
        datalimits: "*pe dur monthdaystart monthdayend *gross_range_min *gross_range_max \
            *reason_range_min *reason_range_max *roc_max";
        locdatalimits: "*lid *pe dur monthdaystart monthdayend *gross_range_min *gross_range_max \
            *reason_range_min *reason_range_max *roc_max";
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
        self.columns.split_whitespace().filter_map(|column| column.strip_prefix('*'))
    }

    /// Parses an export of this table, which has either a header of column names or its columns in
    /// table order.
    pub(in crate::reference) fn rows(&self, text: &str) -> Result<Vec<Row>, Finding> {
        let in_order: Vec<String> = self.columns.split_whitespace().map(column_name).collect();
        let in_order: Vec<&str> = in_order.iter().map(String::as_str).collect();
        let is_header = |cells: &[String]| {
            in_order.iter().filter(|name| has_columns(cells, &[name])).count() >= 2
        };
        let first = text.lines().find(|line| !is_blank_or_comment(line));
        let Some(first) = first else { return Ok(Vec::new()) };
        let plain = if first.contains(['|', '\t']) { unescape(text) } else { text.into() };
        let is_row = |cells: &[String]| cells.len() >= in_order.len();
        let table = Table::with_header(&plain, is_header)
            .or_else(|| {
                Table::without_header(&plain, &in_order, is_row).filter(|it| it.lines_before == 0)
            })
            .ok_or_else(|| {
                rules::UNRECOGNISED.finding(format!(
                    "this is named as the IHFS table {}, but has neither its column names nor \
                     its {} or more columns; export it again with a header",
                    self.name,
                    in_order.len()
                ))
            })?;
        // VTECevent needs every column, because a missing one would read as "until further notice"
        // or the like.
        let mut needed = self.columns().take(if self.name == "vtecevent" { usize::MAX } else { 2 });
        if let Some(column) = needed.find(|it| !has_columns(&table.header, &[&column_name(it)])) {
            let message = format!("the table has no column {column}; export all of its columns");
            return Err(rules::BAD_ROW.finding(message).at_line(table.lines_before));
        }
        let named = table.header.iter().rposition(|name| !name.is_empty()).map_or(0, |it| it + 1);
        let rows = table.rows().filter(|row| !row.as_ref().is_ok_and(is_psql_decoration));
        rows.map(|row| match row? {
            row if row.width() < named => Err(row.bad_row(&format!(
                "the row has {} cells for {named} columns; export the table again as CSV",
                row.width()
            ))),
            row => Ok(row),
        })
        .collect()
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
