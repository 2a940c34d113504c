//! Every named variable.
//!
//! A row gives the name, the type, the sections (see `Section::letter`), whether a `condition`
//! record may test it, its entry on the reference page, and its value.

use freshet_plugin_sdk::messages::Code;

use super::{
    clause,
    definition::{
        Subject, Topic,
        Type::{Category, Date, Float, Integer, LongText, OneOf, Text, Time},
        Variable,
    },
    event::{self, CategoryRise, Severity},
    lists,
    value::{
        Unit, Value, category, category_name, count, direction, flag, group_category, non_blank_or,
        number, text, time, time_of,
    },
};
use crate::scope::{self, hours};

macro_rules! topics {
    ($($title:literal of $subject:ident {
        $($name:ident: $kind:expr, $sections:ident, $testable:ident, $about:literal, $value:expr;)+
    })+) => {
        &[$(Topic {
            #[cfg(test)]
            title: $title,
            variables: &[$(Variable {
                name: stringify!($name),
                kind: $kind,
                subject: Subject::$subject,
                sections: stringify!($sections),
                testable: $testable,
                value: $value,
                #[cfg(test)]
                about: $about,
            }),+],
        }),+]
    };
}

const YES: bool = true;
const NO: bool = false;
const TRENDS: &[&str] = &["rising", "steady", "falling", "unknown"];
const ACTIONS: &[&str] = &["NEW", "CON", "EXT", "CAN", "EXP", "COR", "ROU", "MSG"];

pub(crate) static TOPICS: &[Topic] = topics! {
    "The product" of Product {
        ProdId: Text, HTSRL, YES, "The product id, `CCCCNNNXXX`",
            |s| text(&s.product.settings.id);
        ProdCateg: Text, HTSRL, YES, "The product type, such as `FLW`",
            |s| text(&s.product.settings.category);
        CurDate: Time, HTSRL, YES, "The present", |s| s.days_from_now(0);
        IssuanceNumber: Integer, HTSRL, NO, "Its number among the office's products of this id and mode in the UTC year, without corrections",
            |s| count(s.product.facts.issuance_number as usize);
        HSA: Text, HSTRICL, NO, "The office's id", |s| text(&s.product.office.id);
        OfficeName: Text, HSTRICL, NO, "The office's name",
            |s| text(non_blank_or(&s.product.office.name, &s.product.office.id));
        UGCListC: Text, HLT, NO, "The county UGC string, on a line of its own",
            |_| Some(Value::Code(Code::CountyUgc));
        UGCListZ: Text, HLT, NO, "The zone UGC string, on a line of its own",
            |_| Some(Value::Code(Code::ZoneUgc));
        GrpList: LongText, HSL, NO, "The groups: `G1...G2`", |s| text(lists::groups(s.product));
        GrpsFPList: LongText, HSL, NO, "The groups and their points: `G1 at P1...P2...G2 at P3`",
            |s| text(lists::groups_with_points(s.product));
        CountyList: LongText, HSL, NO, "`counties in Iowa: Lucas...Wayne and in Missouri: Mercer`",
            |s| text(lists::counties_by_state(&s.product.points, ": ")?);
        RiverList: LongText, HSL, NO, "The rivers, sorted: `R1...R2`",
            |s| text(lists::sorted(lists::rivers(&s.product.points)).join("..."));
        NumGrps: Integer, S, YES, "How many groups there are",
            |s| count(s.product.facts.groups.len());
        Day0: Time, HSTRICL, NO, "The present", |s| s.days_from_now(0);
        Day1: Time, HSTRICL, NO, "24 hours from now", |s| s.days_from_now(1);
        Day2: Time, HSTRICL, NO, "2 days from now", |s| s.days_from_now(2);
        Day3: Time, HSTRICL, NO, "3 days from now", |s| s.days_from_now(3);
        Day4: Time, HSTRICL, NO, "4 days from now", |s| s.days_from_now(4);
        Day5: Time, HSTRICL, NO, "5 days from now", |s| s.days_from_now(5);
        Day6: Time, HSTRICL, NO, "6 days from now", |s| s.days_from_now(6);
        Day7: Time, HSTRICL, NO, "7 days from now", |s| s.days_from_now(7);
    }

    "The points of an action block" of Block {
        ActionRiverList: LongText, L, NO, "Their rivers: `R1...R2`",
            |s| text(lists::rivers(s.points).join("..."));
        ActionStateList: LongText, L, NO, "Their states: `Iowa...Missouri`",
            |s| text(lists::states(s.points).join("..."));
        ActionStateCntyList: LongText, L, NO, "Their `counties in Iowa...Lucas...Wayne`",
            |s| text(lists::counties_by_state(s.points, "...")?);
    }

    "A forecast group, or the county of a county segment" of Group {
        GrpId: Text, S, YES, "Its id; for a county, `Kay, OK`", |s| text(lists::group_id(s.group?));
        GrpIdName: Text, S, NO, "Its name; for a county, `Kay county, Oklahoma`",
            |s| text(lists::group_name(s.group?));
        GrpFPList: LongText, S, NO, "Its points in the product: `P1...P2`",
            |s| text(lists::names(&s.group_points()?).join("..."));
        GrpMaxCurCat: Integer, S, YES, "The highest observed category; -1 with no data",
            |s| group_category(s.group?.observed);
        GrpMaxCurCatName: Category, S, NO, "Its name", |s| category_name(s.group?.observed);
        GrpMaxFcstCat: Integer, S, YES, "The highest forecast category; -1 with no data",
            |s| group_category(s.group?.forecast);
        GrpMaxFcstCatName: Category, S, NO, "Its name", |s| category_name(s.group?.forecast);
        GrpOMFCat: Integer, S, YES, "The higher of those two", |s| group_category(s.group?.highest);
        GrpOMFCatName: Category, S, NO, "Its name", |s| category_name(s.group?.highest);
        GrpObsFound: Integer, S, YES, "TRUE if a point has an observed category",
            |s| flag(s.group?.observed.is_some());
        GrpFcstFound: Integer, S, YES, "TRUE if a point has a forecast category",
            |s| flag(s.group?.forecast.is_some());
    }

    "A place: a forecast point, or the gauge of a `locid` row" of Point {
        Id: Text, TRICL, YES, "Its id", |s| text(s.lid?);
        IdName: Text, TRICL, NO, "Its name", |s| s.location_text(lists::name);
        River: Text, TRICL, NO, "Its river", |s| s.location_text(|location| &location.river);
        Proximity: Text, TRICL, NO, "Such as `near`; `at` if the office gave none",
            |s| s.location_text(lists::proximity);
        County: Text, TRICL, NO, "The county that the gauge stands in",
            |s| s.location_text(|location| &location.county);
        StateId: Text, TRICL, NO, "Its state's two letters",
            |s| s.location_text(|location| &location.state_id);
        StateName: Text, TRICL, NO, "Its state",
            |s| s.location_text(|location| &location.state_name);
        Reach: LongText, TRICL, NO, "The reach that it stands for",
            |s| s.location_text(|location| &location.reach);
        LocGeoArea: Text, TRICL, NO, "The area that it affects",
            |s| s.location_text(|location| &location.area);
        LocCntyList: LongText, TRICL, NO, "The counties that it affects: `A...B and C Counties`",
            |s| text(lists::counties_of(s.point?)?);
        FldStg: Float, TRICL, YES, "Flood stage", |s| number(s.location?.flood_stage, Unit::Feet);
        FldFlow: Float, TRICL, YES, "Flood flow", |s| number(s.location?.flood_flow, Unit::Cfs);
        BankStg: Float, TRICL, YES, "Bankfull stage",
            |s| number(s.location?.bankfull_stage, Unit::Feet);
        WStg: Float, TRICL, YES, "Action stage", |s| number(s.location?.action_stage, Unit::Feet);
        ZDatum: Float, TRICL, YES, "The gauge's zero datum",
            |s| number(s.location?.zero_datum, Unit::Feet);
        StgFlowName: OneOf(&["stage", "flow"]), TRICL, YES, "What its levels are",
            |s| text(if s.unit() == Unit::Cfs { "flow" } else { "stage" });
        StgFlowUnits: OneOf(&["feet", "cfs"]), TRICL, YES, "Their unit", |s| text(s.unit().name()?);
        LocLat: Float, TRIC, YES, "Latitude in degrees",
            |s| number(s.location?.latitude, Unit::NONE);
        LocLon: Float, TRIC, YES, "Longitude in degrees west",
            |s| number(Some(-s.location?.longitude?), Unit::NONE);
    }

    "A forecast point's reference data" of Point {
        MinCatVal: Float, TRICL, YES, "The level of minor flooding", |s| s.threshold(|t| t.flood);
        ModCatVal: Float, TRICL, YES, "Of moderate flooding", |s| s.threshold(|t| t.moderate);
        MajCatVal: Float, TRICL, YES, "Of major flooding", |s| s.threshold(|t| t.major);
        RecCatVal: Float, TRICL, YES, "Of the flood of record", |s| s.threshold(|t| t.record);
        ImpactStg: Float, RIL, NO, "The level of the impact being written, else of the highest",
            |s| number(Some(s.impact?.value), s.compared_unit());
        ImpactDescr: LongText, RIL, NO, "Its statement", |s| text(&s.impact?.statement);
        HistCrestStg: Float, RCL, NO, "The past crest chosen for comparison",
            |s| number(Some(s.point?.comparison.as_ref()?.value), s.compared_unit());
        HistCrestDate: Date, RCL, NO, "Its date",
            |s| s.point?.comparison.as_ref()?.date.parse().ok().map(Value::Date);
        ImpCompUnits: OneOf(&["feet", "cfs"]), TRICL, NO, "The unit of impacts and past crests",
            |s| text(s.point.and(s.compared_unit().name())?);
        FcstHrs: Integer, TRICL, YES, "How many hours ahead the point looks",
            |s| number(Some(s.point?.look_forward_hours.trunc()), Unit::NONE);
        FcstHrsTime: Time, TRICL, YES, "That long from now",
            |s| Some(Value::Time(s.now() + hours(s.point?.look_forward_hours)));
    }

    "The river at a forecast point" of Point {
        ObsStg: Float, TRICL, YES, "The latest observation",
            |s| s.level_with_estimate(s.river()?.current);
        ObsTime: Time, TRICL, YES, "Its time", |s| time_of(s.river()?.current);
        ObsCat: Integer, TRICL, YES, "Its category", |s| category(s.river()?.current?.grade);
        ObsCatName: Category, TRICL, NO, "Its category's name",
            |s| category_name(s.river()?.current?.grade);
        ObsIsPast: Integer, TRICL, YES, "TRUE if it is too old or too doubtful to show the present",
            |s| flag(s.evidence()?.observation_is_past);
        ObsIsOld: Integer, TRICL, YES, "TRUE if it is older than `stale_hours`",
            |s| flag(s.evidence()?.observation_is_old);
        ObsIsHighest: Integer, TRICL, YES, "TRUE if there is no forecast and no higher observation, so that no crest is known",
            |s| flag(s.evidence()?.has_not_crested);
        ObsIsRising: Integer, TRICL, YES, "TRUE if it is the highest in that way, and the river was lower before",
            |s| flag(s.evidence()?.is_rising);
        FcstOvertaken: Integer, TRICL, YES, "TRUE if the river has overtaken the forecast, whose variables are then missing",
            |s| flag(s.evidence()?.forecast_is_overtaken);
        FcstRunOut: Integer, TRICL, YES, "TRUE if the time of the forecast's last value has passed",
            |s| flag(s.evidence()?.forecast_has_run_out);
        MaxFcstStg: Float, TRICL, YES, "The highest forecast",
            |s| s.level_with_estimate(s.river()?.forecast_max);
        MaxFcstTime: Time, TRICL, YES, "Its time", |s| time_of(s.river()?.forecast_max);
        MaxFcstCat: Integer, TRICL, YES, "Its category",
            |s| category(s.river()?.forecast_max?.grade);
        MaxFcstCatName: Category, TRICL, NO, "Its category's name",
            |s| category_name(s.river()?.forecast_max?.grade);
        OMFVal: Float, TRICL, YES, "The higher of the latest observation and the highest forecast",
            |s| s.level(s.river()?.highest);
        OMFCat: Integer, TRICL, YES, "Its category", |s| category(s.river()?.highest?.grade);
        OMFCatName: Category, TRICL, NO, "Its category's name",
            |s| category_name(s.river()?.highest?.grade);
        ObsStgTrend: OneOf(TRENDS), TRICL, YES, "The way the river has been going",
            |s| direction(s.river()?.observed_trend());
        StgTrend: OneOf(TRENDS), TRICL, YES, "The way it goes from the latest observation",
            |s| direction(s.river()?.trend());
        FcstTrend: LongText, TRICL, NO, "The forecast in sentences, by the point's trend variant",
            |s| text(&s.point?.trend_phrase);
        ObsRiseFSTime: Time, TRL, YES, "When it last rose to the flood level",
            |s| time(s.river()?.observed_rise);
        ObsFallFSTime: Time, TRL, YES, "When it fell below it, if it has stayed below",
            |s| time(s.river()?.observed_fall);
        FcstRiseFSTime: Time, TRL, YES, "When it is first forecast to rise to it",
            |s| time(s.river()?.forecast_rise);
        FcstFallFSTime: Time, TRL, YES, "When it is forecast to fall below it and stay below",
            |s| time(s.river()?.forecast_fall);
        ObsFSDeparture: Float, TRL, YES, "The latest observation less the flood level",
            |s| number(s.departure(s.river()?.current), s.unit());
        ObsFSDepartureA: Float, TRL, YES, "The same, without its sign",
            |s| number(s.departure(s.river()?.current).map(f64::abs), s.unit());
        FcstFSDeparture: Float, TRL, YES, "The highest forecast less the flood level",
            |s| number(s.departure(s.river()?.forecast_max), s.unit());
        FcstFSDepartureA: Float, TRL, YES, "The same, without its sign",
            |s| number(s.departure(s.river()?.forecast_max).map(f64::abs), s.unit());
        MaxObsStg24: Float, TRICL, YES, "The highest observation of the last 24 hours",
            |s| s.level_with_estimate(s.river()?.observed_max_24h);
        MaxObsStg06: Float, TRICL, YES, "The highest of the last 6 hours",
            |s| s.level_with_estimate(s.river()?.observed_max_6h);
        SpecObsStg: Float, TRL, NO, "The observation nearest the next `spectime`",
            |s| s.level_with_estimate(s.at_spectime(&s.point?.observed));
        SpecObsStgTime: Time, TRL, NO, "Its time", |s| time_of(s.at_spectime(&s.point?.observed));
        SpecFcstStg: Float, TRL, NO, "The forecast nearest the next `spectime`",
            |s| s.level_with_estimate(s.at_spectime(&s.point?.forecast));
        SpecFcstStgTime: Time, TRL, NO, "Its time", |s| time_of(s.at_spectime(&s.point?.forecast));
        NumObsStg: Integer, RL, YES, "How many observations there are",
            |s| count(s.point?.observed.len());
        NumFcstStg: Integer, RL, YES, "How many forecast values there are",
            |s| count(s.point?.forecast.len());
        NumObsFlow: Integer, RL, YES, "Always missing", |_| None;
        NumFcstFlow: Integer, RL, YES, "Always missing", |_| None;
    }

    "Crests, from the series and not the forecaster's changes" of Point {
        ObsCrestStg: Float, TRICL, YES, "The last observed crest",
            |s| s.level(s.river()?.observed_crest);
        ObsCrestTime: Time, TRICL, YES, "Its time", |s| time_of(s.river()?.observed_crest);
        FcstCrestStg: Float, TRICL, YES, "The first forecast crest",
            |s| s.level(s.river()?.forecast_crest);
        FcstCrestTime: Time, TRICL, YES, "Its time", |s| time_of(s.river()?.forecast_crest);
        MaxCrestStg: Float, TRICL, YES, "The highest forecast crest",
            |s| s.level(s.river()?.highest_forecast_crest);
        MaxCrestTime: Time, TRICL, YES, "Its time", |s| time_of(s.river()?.highest_forecast_crest);
        XCrestStg: Float, TRICL, YES, "The first crest that the forecast marks with extremum X",
            |s| s.level(s.river()?.marked_crest);
        XCrestTime: Time, TRICL, YES, "Its time", |s| time_of(s.river()?.marked_crest);
        XRCrestStg: Float, TRICL, YES, "The marked crest, else the first forecast one",
            |s| s.level(s.marked_crest_or(s.river()?.forecast_crest));
        XRCrestTime: Time, TRICL, YES, "Its time",
            |s| time_of(s.marked_crest_or(s.river()?.forecast_crest));
        XRMaxStg: Float, TRICL, YES, "The marked crest, else the highest forecast",
            |s| s.level_with_estimate(s.marked_crest_or(s.river()?.forecast_max));
        XRMaxTime: Time, TRICL, YES, "Its time",
            |s| time_of(s.marked_crest_or(s.river()?.forecast_max));
        XMaxCrestStg: Float, TRICL, YES, "The marked crest, else the highest forecast one",
            |s| s.level(s.marked_crest_or(s.river()?.highest_forecast_crest));
        XMaxCrestTime: Time, TRICL, YES, "Its time",
            |s| time_of(s.marked_crest_or(s.river()?.highest_forecast_crest));
    }

    "What the point's last warning reported" of Point {
        PrevObsCat: Integer, TRICL, YES, "The observed category",
            |s| category(s.point?.previous?.observed);
        PrevObsCatName: Category, TRICL, NO, "Its name",
            |s| category_name(s.point?.previous?.observed);
        PrevMaxFcstCat: Integer, TRICL, YES, "The forecast category",
            |s| category(s.point?.previous?.forecast);
        PrevMaxFcstCatName: Category, TRICL, NO, "Its name",
            |s| category_name(s.point?.previous?.forecast);
        PrevCat: Integer, TRICL, YES, "The higher of those two",
            |s| category(s.point?.previous?.highest);
        PrevCatName: Category, TRICL, NO, "Its name", |s| category_name(s.point?.previous?.highest);
    }

    "The point's VTEC codes, with the forecaster's changes" of Point {
        Action: OneOf(ACTIONS), TRICL, YES, "The action; `MSG` without VTEC",
            |s| s.event().map_or(Some(Value::Unset("MSG")), |event| text(&event.action));
        EventBeginTime: Time, TRICL, YES, "The P-VTEC begin; missing once it has passed",
            |s| time(s.event()?.begin);
        EventEndTime: Time, TRICL, YES, "The P-VTEC end; prints `further notice` when missing",
            |s| event::begin_or_end(s.event()?.end);
        EventTime: LongText, TRICL, NO, "`from A to B`, `until B` or `during B`, in `T_WWA` phrases",
            event::period;
        PrevEventBeginTime: Time, TRICL, YES, "The begin last issued; prints like the end",
            |s| event::begin_or_end(s.event()?.previous_begin);
        PrevEventEndTime: Time, TRICL, YES, "The end last issued; prints like the end",
            |s| event::begin_or_end(s.event()?.previous_end);
        VRTime: Time, TRICL, YES, "The H-VTEC rise", |s| event::hvtec_time(s.event()?.rise);
        VCTime: Time, TRICL, YES, "The H-VTEC crest", |s| event::hvtec_time(s.event()?.crest);
        VFTime: Time, TRICL, YES, "The H-VTEC fall", |s| event::hvtec_time(s.event()?.fall);
        VCValue: Float, TRICL, YES, "The event's crest",
            |s| number(s.event()?.crest_value, s.unit());
    }

    "Extensions: the product" of Product {
        Website: Text, HSTRICL, YES, "The office's web address",
            |s| text(&s.product.office.website);
        NextStatementTime: Time, HSTRICL, YES, "The last quarter hour before the first live segment goes stale",
            |s| time(s.product.settings.next_statement);
        EventSignif: OneOf(&["W", "A", "Y"]), HSTRICL, YES, "The VTEC significance",
            |s| text(&s.product.settings.significance);
        EventName: Text, HSTRICL, YES, "`Flood Warning`, `Flood Watch` or `Flood Advisory`",
            |s| text(event::name(&s.product.settings.significance));
        NumNewEvents: Integer, HSTRICL, YES, "How many points are NEW",
            |s| s.count_actions(&["NEW"]);
        NumLiveEvents: Integer, HSTRICL, YES, "How many are NEW, CON or EXT",
            |s| s.count_actions(&event::LIVE_ACTIONS);
        NumEndedEvents: Integer, HSTRICL, YES, "How many are CAN or EXP",
            |s| s.count_actions(&["CAN", "EXP"]);
        LevelUnits: LongText, HTSRL, YES, "A sentence that gives the units of the points' levels",
            |s| s.level_units();
        NumEndedFloods: Integer, HSTRICL, YES, "How many of those end a warning whose river has flooded, or may have",
            |s| s.count_ended_floods();
        States: LongText, HSL, YES, "The states of the product or block: `Iowa and Missouri`",
            |s| text(lists::join_with_and(&lists::states(s.points), ", "));
    }

    "Extensions: the forecast by day" of Point {
        MaxFcstDay0: Float, TRL, YES, "The highest forecast for the rest of today, in the office's time zone",
            |s| s.highest_forecast_on_day(0);
        MaxFcstDay1: Float, TRL, YES, "The highest on the date of `<Day1>`",
            |s| s.highest_forecast_on_day(1);
        MaxFcstDay2: Float, TRL, YES, "The highest on the date of `<Day2>`",
            |s| s.highest_forecast_on_day(2);
        MaxFcstDay3: Float, TRL, YES, "The highest on the date of `<Day3>`",
            |s| s.highest_forecast_on_day(3);
        MaxFcstDay4: Float, TRL, YES, "The highest on the date of `<Day4>`",
            |s| s.highest_forecast_on_day(4);
        MaxFcstDay5: Float, TRL, YES, "The highest on the date of `<Day5>`",
            |s| s.highest_forecast_on_day(5);
        MaxFcstDay6: Float, TRL, YES, "The highest on the date of `<Day6>`",
            |s| s.highest_forecast_on_day(6);
        MaxFcstDay7: Float, TRL, YES, "The highest on the date of `<Day7>`",
            |s| s.highest_forecast_on_day(7);
    }

    "Extensions: a group's live events" of Group {
        GrpLiveFPList: LongText, S, YES, "Its points that are NEW, CON or EXT: `P1, P2 and P3`",
            |s| text(lists::join_with_and(&lists::names(&s.live_group_points()?), ", "));
        GrpObsFlooding: Text, S, YES, "`<ObsFlooding>` for the worst of them",
            |s| s.group_flooding()?.observed?.flooding();
        GrpFcstFlooding: Text, S, YES, "`<FcstFlooding>` for the worst of them",
            |s| s.group_flooding()?.notable_forecast()?.flooding();
    }

    "Extensions: a point" of Point {
        Place: Text, TRICL, YES, "`Alder River at Millbrook`; the name alone if there is no river",
            |s| text(lists::full_name(s.location?));
        Counties: LongText, TRICL, YES, "`A, B and C Counties`, with their states if there are several",
            |s| text(lists::counties_in_prose(s.point?));
        ActionCatVal: Float, TRICL, YES, "The action stage or flow", |s| s.threshold(|t| t.action);
        NumImpacts: Integer, TRICL, YES, "How many impact statements were chosen",
            |s| count(scope::impacts(s.point?).count());
        ImpactClause: LongText, RIL, YES, "`<ImpactDescr>` to follow a comma: without its capital if it opens with a common word that is no name",
            |s| text(clause::mid_sentence(&s.impact?.statement));
        RecentHours: Integer, TRICL, YES, "How many hours `<MaxObsStg24>` covers: 24, or the look-back if that is less",
            |s| s.recent_hours();
        EventPeriod: LongText, TRICL, YES, "As `<EventTime>`, in `T_DAYPART` phrases",
            event::day_part_period;
        EventExtended: Integer, TRICL, YES, "TRUE for an EXT that ends later than was last said",
            |s| flag(s.point?.event.as_ref().is_some_and(event::is_extended));
        EventFlooded: Integer, TRICL, YES, "TRUE if the river has been seen in flood during this warning",
            |s| flag(s.point?.event.as_ref().is_some_and(|event| event.has_flooded));
        EventLive: Integer, TRICL, YES, "TRUE for NEW, CON and EXT",
            |s| flag(event::is_live(s.point?));
        EventExpired: Integer, TRICL, YES, "TRUE for an EXP whose end has come",
            |s| flag(event::has_expired(s.point?, s.now()));
        EventEdited: Integer, TRICL, YES, "TRUE if the forecaster changed the rise, crest or fall",
            |s| flag(s.point?.event.as_ref().is_some_and(|event| event.hydrograph_overridden));
        EventSeverity: Text, TRICL, YES, "The H-VTEC severity code", |s| text(&s.event()?.severity);
        EventRecord: Text, TRICL, YES, "The H-VTEC record code", |s| text(&s.event()?.record);
        EventCause: Text, TRICL, YES, "The H-VTEC cause code", |s| text(&s.event()?.cause);
        EventCauseName: Text, TRICL, YES, "Such as `an ice jam`; missing for rain and vague causes",
            |s| text(event::cause(&s.event()?.cause)?);
        EventCausedBy: Text, TRICL, YES, "The same, but `excessive rainfall` for rain",
            |s| text(event::any_cause(&s.event()?.cause)?);
        RecordFlooding: OneOf(&["occurring", "forecast", "reported"]), TRICL, YES, "Whether a live warning's river is at its record, will be, or was when last read; else missing",
            |s| text(event::record_flooding(s.point?, s.now())?);
        EventFlooding: Text, TRICL, YES, "The severity as `minor flooding`, or `flooding` if it names none",
            |s| Severity::from_event(s.event()?).flooding();
        ObsFlooding: Text, TRICL, YES, "A live event's flooding now, never above the severity; missing if none",
            |s| s.flooding()?.observed?.flooding();
        FcstFlooding: Text, TRICL, YES, "Likewise ahead; also missing if less than what is observed",
            |s| s.flooding()?.notable_forecast()?.flooding();
        RiseKind: OneOf(&["observed", "forecast"]), TRICL, YES, "Which flooding rose in category; missing if none did",
            |s| text(if CategoryRise::at_point(s)?.observed { "observed" } else { "forecast" });
        RiseFrom: Category, TRICL, YES, "The category that it rose from, if any",
            |s| text(CategoryRise::at_point(s)?.from?);
        RiseTo: Category, TRICL, YES, "The category that it rose to",
            |s| text(CategoryRise::at_point(s)?.to);
    }
};
