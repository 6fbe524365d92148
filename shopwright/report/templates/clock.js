// Plan minutes as the plant reads them, whatever the time zone of the browser.

const HOUR = 60, DAY = 1440, MINUTE_MS = 60000;

export const figure = (number) => number.toLocaleString("en", { maximumFractionDigits: 1 });
/** Pieces, or a fraction such as 12.25 tonnes. */
export const amount = (number) => number.toLocaleString("en", { maximumFractionDigits: 6 });

/** In its two largest units, as units.py gives it. */
export function span(minutes) {
  const both = (count, size, large, small) => `${figure(Math.floor(count / size))} ${large}${count % size ? ` ${count % size} ${small}` : ""}`;
  const whole = Math.round(minutes);
  if (whole < 2 * HOUR) return `${minutes < 100 ? figure(minutes) : whole} min`;
  return whole < 2 * DAY ? both(whole, HOUR, "h", "min") : both(Math.round(minutes / HOUR), 24, "d", "h");
}

/** The multiples of `step` from `from` to `to`. */
function multiples(step, from, to) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, n) => (first + n) * step + 0);
}

/** For a plan with no start date. */
class Stopwatch {
  caption = "minutes";

  moment(minutes) {
    return `${figure(minutes)} min`;
  }

  ticks(from, to, least) {
    const power = 10 ** Math.floor(Math.log10(least));
    const step = power * [1, 2, 5, 10].find((factor) => factor * power >= least);
    return multiples(Math.max(step, 0.1), from, to).map((at) => ({ at, text: figure(at) }));
  }
}

/** A "wall" time is what the plant's clock shows, in minutes since 1970, as if that were UTC. */
class PlantClock {
  static STEPS = [1, 5, 15, 30, HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 2 * DAY, 7 * DAY, 14 * DAY];
  static FIRST_MONDAY = 4 * DAY;

  constructor(start, zone) {
    this.start = start / MINUTE_MS;
    this.caption = zone;
    this.offsets = new Intl.DateTimeFormat("en", { timeZone: zone, timeZoneName: "longOffset" });
  }

  wall(minutes) {
    const moment = this.start + minutes;
    const [, sign, hours, rest] = this.offsets.format(moment * MINUTE_MS).match(/([+-])(\d\d):(\d\d)/) ?? [];
    return moment + (sign ? Number(`${sign}1`) * (hours * HOUR + Number(rest)) : 0);
  }

  minutes(wall) {
    const nearer = (guess) => guess + wall - this.wall(guess);
    return nearer(nearer(wall - this.start));
  }

  spell(wall) {
    const [weekday, day, month, year, time] = new Date(wall * MINUTE_MS).toUTCString().split(/,? /);
    return { date: `${weekday} ${day} ${month}`, year, time: time.slice(0, 5) };
  }

  moment(minutes) {
    const { date, year, time } = this.spell(Math.round(this.wall(minutes)));
    return `${date} ${year}, ${time}`;
  }

  /** Each tick has its date over its time or year. A skipped hour has none. */
  ticks(from, to, least) {
    const { STEPS, FIRST_MONDAY } = PlantClock;
    const step = STEPS.find((each) => each >= least) ?? 28 * DAY * Math.ceil(least / (28 * DAY));
    const [first, last] = [this.wall(from) - HOUR, this.wall(to) + HOUR];
    return multiples(step, first - FIRST_MONDAY, last - FIRST_MONDAY)
      .map((multiple) => ({ wall: multiple + FIRST_MONDAY, at: this.minutes(multiple + FIRST_MONDAY) }))
      .filter(({ wall, at }) => from <= at && at <= to && Math.abs(this.wall(at) - wall) < 1)
      .map(({ wall, at }) => {
        const { date, year, time } = this.spell(wall);
        return step < DAY ? { at, over: date, text: time } : { at, over: year, text: date };
      });
  }
}

/** `start` is in milliseconds since 1970. */
export const clockOf = (start, zone) => (zone ? new PlantClock(start, zone) : new Stopwatch());
