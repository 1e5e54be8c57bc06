//! Writes the page's types from the Rust ones, and fails when they have drifted apart.

use crate::{
    conversation, reports,
    routes::{self, conversations, info, sign_in, tables, turns},
    store,
};
use candela_agents::{feed, knowledge, model};
use candela_dashboard as dashboard;
use candela_engine::{self as engine, chart, insight, params};
use ts_rs::{Config, TS};

const HEAD: &str = "\
// Generated from the Rust types. To update: UPDATE_TYPES=1 cargo test --lib typescript
export type Values = { [key in string]: JsonValue };
";

fn declaration<T: TS>() -> String {
    format!("{}export {}\n", T::docs().unwrap_or_default(), T::decl(&Config::default()))
}

macro_rules! declarations {
    ($($name:ty),* $(,)?) => { [$(declaration::<$name>()),*].concat() };
}

fn table_types() -> String {
    declarations![
        serde_json::Value,
        engine::Kind,
        engine::Column,
        engine::Unit,
        engine::UnitKind,
        engine::Format,
        engine::FormatStyle,
        engine::Grain,
        engine::data::Page,
        engine::pivot::PivotMethod,
        engine::pivot::PivotLayout,
        engine::pivot::Pivot,
        routes::Problem,
        routes::Created,
        routes::Share,
        sign_in::SignIn,
        sign_in::Session,
        params::Choice,
        params::FieldType,
        params::Shape,
        params::Field,
        params::Form,
        engine::functions::FunctionInfo,
        engine::Note,
        engine::read::ReadOptions,
        engine::read::OutlineRow,
        engine::read::RowRole,
        engine::Fetched,
        engine::Origin,
        tables::TableInfo,
        tables::Tables,
        tables::Preview,
        tables::Reading,
        conversation::IfExists,
        conversation::Keep,
        routes::library::SavedTableInfo,
        crate::dependents::Dependents,
        insight::Bar,
        insight::ColumnProfile,
        insight::Profile,
        insight::Exposure,
        conversation::ColumnExposure,
        conversation::TableExposures,
    ]
}

fn conversation_types() -> String {
    declarations![
        chart::Mark,
        chart::Sort,
        chart::Layer,
        chart::ChartForm,
        chart::SeriesColor,
        chart::Reference,
        chart::Band,
        chart::ChartFilter,
        chart::MapKind,
        chart::Map,
        chart::Chart,
        chart::Drawing,
        candela_agents::marks::PickedMark,
        candela_agents::marks::MarkOffers,
        feed::Speaker,
        feed::StepStatus,
        feed::TurnStatus,
        feed::PromptState,
        feed::Reaction,
        feed::Cell,
        feed::Figure,
        feed::Action,
        feed::StepRole,
        feed::WrittenKey,
        feed::TableRead,
        feed::ColumnRead,
        feed::Quotation,
        feed::Lineage,
        feed::Item,
        feed::Event,
        feed::Message,
        store::Summary,
        conversations::Snapshot,
        turns::Started,
        conversation::Restorable,
        model::ModelCall,
        knowledge::EntryKind,
        knowledge::KnowledgeEntry,
        info::Info,
    ]
}

fn setup_types() -> String {
    declarations![
        model::Provider,
        candela_agents::ModelTrial,
        crate::setup::ModelChoice,
        crate::setup::FixedSettings,
        crate::setup::ModelSetup,
        crate::setup::SourceAddress,
        crate::setup::SourceSetup,
        routes::setup::Setup,
    ]
}

fn dashboard_types() -> String {
    declarations![
        dashboard::DashboardSummary,
        dashboard::Arrangement,
        dashboard::FreshnessBasis,
        dashboard::Freshness,
        dashboard::Tile,
        dashboard::Card,
        dashboard::Download,
        dashboard::Section,
        dashboard::Board,
        dashboard::FilterColumn,
        dashboard::PinnedFilter,
        dashboard::FilterDraft,
        dashboard::ColumnOutline,
        dashboard::TableOutline,
        dashboard::DraftLook,
        dashboard::TileDraft,
        dashboard::TileOutline,
        dashboard::TilePreview,
        dashboard::Edit,
        routes::shaping::DashboardEdited,
        dashboard::Pins,
        dashboard::DashboardState,
        dashboard::FilterDetails,
        dashboard::Selector,
        dashboard::Content,
    ]
}

fn report_types() -> String {
    declarations![
        reports::ReportSummary,
        reports::BlockKind,
        reports::ColumnView,
        reports::TableView,
        reports::CaveatView,
        reports::QueryView,
        reports::BlockView,
        reports::ResultChoice,
        reports::ReportView,
        reports::Change,
        reports::RefreshOutcome,
        routes::reports::WrittenReport,
        routes::reports::RefreshedReport,
        routes::reports::ReportChart,
    ]
}

#[test]
fn typescript_types_are_current() {
    let text =
        [HEAD.to_string(), table_types(), conversation_types(), setup_types(), dashboard_types(), report_types()]
            .concat();
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../ui/src/api/types.ts");
    if std::env::var_os("UPDATE_TYPES").is_some() {
        std::fs::write(path, &text).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == text,
        "ui/src/api/types.ts is out of date; its first line says how to update it"
    );
}
