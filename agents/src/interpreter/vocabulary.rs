//! The English that the interpreter knows. Nothing here is about any data set.

use super::{
    meaning::{Aggregate, Analysis, Cycle},
    spans::Grain,
};
use crate::view::Concept;
use candela_engine::chart::Mark;
use std::{collections::HashMap, sync::LazyLock};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Word {
    Aggregate(Aggregate),
    Count,
    Distinct,
    Rows,
    By,
    Which,
    Who,
    List,
    /// `top` and `bottom`; true for the high end.
    Rank(bool),
    /// `sorted`, with the direction if it says one.
    Sorted(Option<bool>),
    /// `highest` and `lowest`.
    Extreme(bool),
    /// `heaviest` and `cheapest`.
    ExtremeIn(Concept, bool),
    /// `most common` and `least common`.
    Commonest(bool),
    First,
    Compare(&'static str),
    /// `older than`.
    CompareIn(Concept, &'static str),
    /// `after` and `since`.
    CompareTime(&'static str),
    /// `or more`, after the number.
    Onward(&'static str),
    Between,
    From,
    To,
    And,
    Or,
    Not,
    Is,
    Missing,
    /// `no` and `without`.
    Without,
    Plot(Option<Mark>),
    Versus,
    /// `compare`: what is listed is meant apart.
    Apart,
    Together,
    Period(Grain),
    /// `monthly`.
    Periodic(Grain),
    Cycle(Cycle),
    OverTime,
    Month(u32),
    Quarter(u32),
    /// The first and the last of some weekdays, from Monday as 1.
    Weekdays(u32, u32),
    /// `last`, `this`, `next`, `latest` and the like, which only a period can follow.
    Relative,
    /// A word that stands for an amount of this kind.
    Noun(Concept),
    /// A verb that stands for such an amount only if the question names none.
    Verb(Concept),
    Share,
    /// `growth`; with true for a rise and false for a fall.
    Change(Option<bool>),
    /// `month over month`, or `the period before` with no step.
    AgainstPrevious(Option<Grain>),
    Cumulative,
    Analysis(Analysis),
    /// `now`, `what about`.
    Again,
    Filler,
}

impl Word {
    /// Whether a stored value of the same spelling is as likely to be meant.
    pub fn yields_to_values(self) -> bool {
        matches!(self, Filler | Noun(_) | Verb(_) | Share | Change(_) | Word::Analysis(_) | Relative | List | Sorted(_))
    }
}

use self::Word::{
    Again, AgainstPrevious, And, Apart, Between, By, Change, Commonest, Compare, CompareIn, CompareTime, Count,
    Cumulative, Distinct, Extreme, ExtremeIn, Filler, First, From, Is, List, Missing, Month, Not, Noun, Onward, Or,
    OverTime, Period, Periodic, Plot, Quarter, Rank, Relative, Rows, Share, Sorted, To, Together, Verb, Versus,
    Weekdays, Which, Who,
};

/// The meaning of a phrase, if the vocabulary has it.
pub(super) fn keyword(phrase: &str) -> Option<Word> {
    static BY_PHRASE: LazyLock<HashMap<&str, Word>> = LazyLock::new(|| {
        let groups = [MEASURING, RANKING, CONDITIONS, CHARTS, TIME, ANALYSES, SMALL_WORDS];
        let meanings = groups.into_iter().flatten();
        meanings.flat_map(|(phrases, word)| phrases.split(',').map(|phrase| (phrase, *word))).collect()
    });
    BY_PHRASE.get(phrase).copied()
}

/// Phrases, separated by commas.
type Meanings = &'static [(&'static str, Word)];

const MEASURING: Meanings = &[
    ("average,avg,mean", Word::Aggregate(Aggregate::Average)),
    ("total,totals,sum,sum total,sum up,add up", Word::Aggregate(Aggregate::Sum)),
    ("minimum,min", Word::Aggregate(Aggregate::Minimum)),
    ("maximum,max", Word::Aggregate(Aggregate::Maximum)),
    ("median", Word::Aggregate(Aggregate::Median)),
    ("standard deviation,std,stddev,stdev", Word::Aggregate(Aggregate::Deviation)),
    ("how many,count,counts,number of,total number of,total count,how often,headcount", Count),
    ("distinct,different,unique", Distinct),
    ("rows,row,records,record,entries,observations,people,times", Rows),
    (
        "by,per,each,every,for each,in each,on each,of each,for every,in every,within each,at each,from each,\
         grouped by,broken down by,split by,across,colored by,coloured by",
        By,
    ),
    ("share,shares,percentage,percent,proportion,fraction,rate,%", Share),
    ("cumulative,running total,running", Cumulative),
    ("sales,revenue,turnover,money,income,earnings", Noun(Concept::Takings)),
    ("spending,expenses", Noun(Concept::Spending)),
    ("units,quantity", Noun(Concept::Quantity)),
    ("salary,salaries,wage,wages", Noun(Concept::Pay)),
    ("weight,mass", Noun(Concept::Weight)),
    ("rainfall,rain", Noun(Concept::Rain)),
    ("sell,sells,sold,selling,generate,generates,generated,bring in,brings in,brought in", Verb(Concept::Takings)),
    ("spend,spends,spent,buy,buys,bought,purchase,purchased,spender,spenders", Verb(Concept::Spending)),
    ("earn,earns,earned,pay,pays,paid,earner,earners,paying,earning", Verb(Concept::Pay)),
    ("weigh,weighs,weighing,heavy", Verb(Concept::Weight)),
    ("cost,costs,costing,priced", Verb(Concept::Price)),
    ("old", Verb(Concept::Age)),
    ("rated", Verb(Concept::Rating)),
];

const RANKING: Meanings = &[
    ("which", Which),
    ("who", Who),
    ("list", List),
    ("top", Rank(true)),
    ("bottom", Rank(false)),
    ("rank,ranked,ranking,sort,sorted", Sorted(None)),
    ("descending,from highest to lowest,highest to lowest,highest first", Sorted(Some(true))),
    ("ascending,from lowest to highest,lowest to highest,lowest first", Sorted(Some(false))),
    ("highest,largest,greatest,biggest,most,best,fastest,strongest,peak", Extreme(true)),
    ("lowest,smallest,least,fewest,worst,slowest,weakest", Extreme(false)),
    ("longest", ExtremeIn(Concept::Length, true)),
    ("shortest", ExtremeIn(Concept::Length, false)),
    ("heaviest", ExtremeIn(Concept::Weight, true)),
    ("lightest", ExtremeIn(Concept::Weight, false)),
    ("most expensive,priciest", ExtremeIn(Concept::Price, true)),
    ("cheapest,least expensive", ExtremeIn(Concept::Price, false)),
    ("oldest", ExtremeIn(Concept::Age, true)),
    ("youngest", ExtremeIn(Concept::Age, false)),
    ("hottest,warmest", ExtremeIn(Concept::Temperature, true)),
    ("coldest,coolest", ExtremeIn(Concept::Temperature, false)),
    ("wettest,rainiest", ExtremeIn(Concept::Rain, true)),
    ("driest", ExtremeIn(Concept::Rain, false)),
    ("windiest", ExtremeIn(Concept::Wind, true)),
    ("most common,most frequent,commonest,most popular,busiest,most often", Commonest(true)),
    ("least common,least frequent,rarest,least popular,quietest", Commonest(false)),
    ("first", First),
];

const CONDITIONS: Meanings = &[
    (
        ">,over,above,more than,greater than,higher than,larger than,longer than,exceeding,exceeds,exceed,exceeded,\
         rise above,rose above,go above,went above,go over,went over",
        Compare(">"),
    ),
    (
        "<,under,below,less than,fewer than,lower than,smaller than,shorter than,\
         drop below,dropped below,fall below,fell below,go below,went below",
        Compare("<"),
    ),
    (">=,at least,no less than,greater than or equal to", Compare(">=")),
    ("<=,at most,no more than,up to,less than or equal to", Compare("<=")),
    ("=,==,equals,equal to,exactly", Compare("=")),
    ("older than", CompareIn(Concept::Age, ">")),
    ("younger than", CompareIn(Concept::Age, "<")),
    ("heavier than", CompareIn(Concept::Weight, ">")),
    ("lighter than", CompareIn(Concept::Weight, "<")),
    ("more expensive than", CompareIn(Concept::Price, ">")),
    ("cheaper than", CompareIn(Concept::Price, "<")),
    ("after", CompareTime(">")),
    ("before,prior to", CompareTime("<")),
    ("since", CompareTime(">=")),
    ("until", CompareTime("<=")),
    ("or more,or higher,or above,or later,or older,onwards,onward,and above,and later", Onward(">=")),
    ("or less,or fewer,or lower,or below,or earlier,or younger", Onward("<=")),
    ("between", Between),
    ("from,starting at,starting from,start at,start from,started from,leaving,leaving from,departing from", From),
    ("to,through,ended at,ending at,end at,going to,arriving at", To),
    ("and", And),
    ("or", Or),
    ("not,non,excluding,except,other than,outside,outside of,!=,<>,arent,isnt,wasnt,werent,dont,doesnt,didnt", Not),
    ("is,are,was,were,came from,come from,comes from", Is),
    ("missing,null,unknown,blank", Missing),
    ("no,without", Word::Without),
    ("vs,versus,against,than,compared to,compared with,compare to,compare with", Versus),
    ("compare,comparison,compared,separately", Apart),
    ("together,combined,altogether", Together),
];

const CHARTS: Meanings = &[
    ("plot,chart,graph,draw,visualize,visualise", Plot(None)),
    ("bar chart,bar plot,bar graph,column chart,bars,bar", Plot(Some(Mark::Bar))),
    ("line chart,line plot,line graph,line", Plot(Some(Mark::Line))),
    ("area chart,area plot", Plot(Some(Mark::Area))),
    ("scatter,scatter plot,scatterplot,scatter chart", Plot(Some(Mark::Scatter))),
    ("histogram,distribution,distributed", Plot(Some(Mark::Histogram))),
    ("box plot,boxplot", Plot(Some(Mark::Box))),
    ("heatmap,heat map", Plot(Some(Mark::Heatmap))),
    ("pie chart,pie,donut,donut chart", Plot(Some(Mark::Arc))),
];

const TIME: Meanings = &[
    ("year,years", Period(Grain::Year)),
    ("quarter,quarters", Period(Grain::Quarter)),
    ("month,months", Period(Grain::Month)),
    ("week,weeks", Period(Grain::Week)),
    ("day,days,date,dates", Period(Grain::Day)),
    ("yearly,annual,annually,over the years", Periodic(Grain::Year)),
    ("quarterly", Periodic(Grain::Quarter)),
    ("monthly", Periodic(Grain::Month)),
    ("weekly", Periodic(Grain::Week)),
    ("daily", Periodic(Grain::Day)),
    ("weekday,day of week,day of the week,days of the week", Word::Cycle(Cycle::Weekday)),
    ("hour,hour of day,hour of the day,time of day", Word::Cycle(Cycle::Hour)),
    ("month of year,month of the year,calendar month", Word::Cycle(Cycle::Month)),
    ("quarter of the year", Word::Cycle(Cycle::Quarter)),
    ("over time,trend,trends,trending,trended", OverTime),
    ("january,jan", Month(1)),
    ("february,feb", Month(2)),
    ("march,mar", Month(3)),
    ("april,apr", Month(4)),
    ("may", Month(5)),
    ("june,jun", Month(6)),
    ("july,jul", Month(7)),
    ("august,aug", Month(8)),
    ("september,sep,sept", Month(9)),
    ("october,oct", Month(10)),
    ("november,nov", Month(11)),
    ("december,dec", Month(12)),
    ("q 1,first quarter", Quarter(1)),
    ("q 2,second quarter", Quarter(2)),
    ("q 3,third quarter", Quarter(3)),
    ("q 4,fourth quarter,last quarter of", Quarter(4)),
    ("monday,mondays", Weekdays(1, 1)),
    ("tuesday,tuesdays", Weekdays(2, 2)),
    ("wednesday,wednesdays", Weekdays(3, 3)),
    ("thursday,thursdays", Weekdays(4, 4)),
    ("friday,fridays", Weekdays(5, 5)),
    ("saturday,saturdays", Weekdays(6, 6)),
    ("sunday,sundays", Weekdays(7, 7)),
    ("weekdays", Weekdays(1, 5)),
    ("weekend,weekends", Weekdays(6, 7)),
    (
        "last,past,previous,this,current,next,coming,over the last,over the past,over the next,\
         latest,most recent,today,yesterday,ytd,year to date,\
         so far this year,this year so far,month to date,quarter to date,first half,second half,h 1,h 2",
        Relative,
    ),
];

const ANALYSES: Meanings = &[
    ("growth,change,changes,changed,growth rate,percent change,percentage change,% change", Change(None)),
    (
        "grow,grew,grown,growing,increase,increased,rise,rose,jump,jumped,spike,spiked,go up,went up,up,higher",
        Change(Some(true)),
    ),
    (
        "drop,dropped,fall,fell,fallen,decline,declined,decrease,decreased,dip,dipped,shrink,shrank,go down,went down,\
         down,lower",
        Change(Some(false)),
    ),
    (
        "year over year,year on year,from year to year,year to year,yoy,\
         previous year,prior year,year before,year earlier",
        AgainstPrevious(Some(Grain::Year)),
    ),
    (
        "quarter over quarter,quarter on quarter,from quarter to quarter,quarter to quarter,\
         qoq,previous quarter,quarter before",
        AgainstPrevious(Some(Grain::Quarter)),
    ),
    (
        "month over month,month on month,from month to month,month to month,\
         mom,previous month,prior month,month before",
        AgainstPrevious(Some(Grain::Month)),
    ),
    ("week over week,week on week,previous week,week before", AgainstPrevious(Some(Grain::Week))),
    ("previous period,period before", AgainstPrevious(None)),
    ("why,explain,explains,drove,caused,is driving,is behind,happened to,accounts for", Word::Analysis(Analysis::Why)),
    ("forecast,predict,prediction,projection,project,projected,will,expect", Word::Analysis(Analysis::Forecast)),
    (
        "unusual,unusually,anomaly,anomalies,anomalous,outlier,outliers,abnormal,odd,strange,spikes",
        Word::Analysis(Analysis::Unusual),
    ),
    (
        "correlated,correlation,correlate,correlates,relationship,related,related to,relate to,associated,association,\
         depend,depends,affect,affects,linked to",
        Word::Analysis(Analysis::Related),
    ),
    (
        "significantly different,significant difference,significantly,significant,statistically,differ,differs,\
         really different,significantly higher,significantly lower,significantly more,t test",
        Word::Analysis(Analysis::Different),
    ),
    ("normally distributed", Word::Analysis(Analysis::Normal)),
    (
        "summarize,summarise,summary,overview,tell me about,whats in,what is in,describe,profile",
        Word::Analysis(Analysis::Summary),
    ),
];

const SMALL_WORDS: Meanings = &[
    ("now,what about,how about,instead,same,the same,but", Again),
    (
        "what,whats,the,a,an,of,in,on,at,for,with,where,when,whose,that,there,has,have,had,having,do,does,did,\
         show,me,give,display,find,get,got,tell,please,can you,could you,i want,id like,see,all,only,just,among,during,\
         as,it,make,makes,made,create,calculate,compute,overall,in total,value,values,data,dataset,table,recorded,\
         observed,we,our,my,i,us,you,their,its,they,how,how much,be,been,any,anything,using,based on,\
         break down,breakdown,\
         place,placed,work,works,working,live,lives,located,receive,received,ever,of all time,all time,so far,\
         dollars,euros,worth,performing,look like,this data,this dataset,this table,these,in the data,ones,\
         by what percent,by what percentage,by how much,go,goes,went,take,takes,took,taken,done,use,used,occurred,\
         happened,employed,logged,measured,seen,found,currently,lasted,lasting",
        Filler,
    ),
];

/// Words that add nothing to the name of a column before them: "weather type", "wind speed".
pub(super) const ATTRIBUTES: &str = "type types kind kinds name names level levels amount amounts speed status group";

/// Endings of column names that people leave out, and may put after a number.
pub(super) const UNITS: &str = "mm cm m km g kg mg lb lbs ml l s ms sec usd eur gbp pct c f kwh mph kmh minute mile";

/// Short forms in column names, and the words that they stand for.
pub(super) const SHORT_FORMS: [(&str, &str); 14] = [
    ("temp", "temperature"),
    ("qty", "quantity"),
    ("amt", "amount"),
    ("pop", "population"),
    ("max", "maximum"),
    ("min", "minimum"),
    ("avg", "average"),
    ("dept", "department"),
    ("g", "gram"),
    ("dep", "departure"),
    ("arr", "arrival"),
    ("dest", "destination"),
    ("pct", "percent"),
    ("num", "number"),
];

pub(super) const NUMBER_WORDS: [&str; 12] =
    ["one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve"];
