import type { Entry } from '../model/entry.js';
import { type ErrorGroup, groupErrors } from '../model/errors.js';
import { nameCell } from './cells.js';
import { Details } from './details.js';
import { button, type Child, el } from './dom.js';
import { formatSeconds, plural } from './format.js';
import { List } from './list.js';
import { split, type Tab, type TabContext } from './tab.js';

const firstTime = ({ entries }: ErrorGroup): number => entries.at(-1)!.time;
const lastTime = ({ entries }: ErrorGroup): number => entries[0].time;

function groupCells(group: ErrorGroup): Child[] {
  const { entries } = group;
  const isForeign = !!entries[0].attributes?.['error.source'];
  const times = new Set([firstTime(group), lastTime(group)].map(formatSeconds));
  return [
    el('span', `badge tally ${isForeign ? 'muted' : 'bad'}`, `${entries.length.toLocaleString('en')}×`),
    nameCell(entries[0].name),
    isForeign && el('span', 'badge muted', 'foreign'),
    el('span', { class: 'clock', title: 'First and last time' }, [...times].join('–')),
  ];
}

/** Lists errors in groups, and shows one occurrence of the selected group: the latest, until the user steps. */
export function errorsTab(context: TabContext): Tab<ErrorGroup> {
  const { view } = context;
  let occurrences: Entry[] = [];
  let index = 0;
  const details = new Details(context);
  const summary = el('span', 'name');
  const step = (by: number) => (): void => {
    groups.pin();
    view.go({ inner: String((occurrences[index + by] ?? occurrences[index]).id) });
  };
  const steps = [button('Older', step(1)), button('Newer', step(-1))];
  const groups: List<ErrorGroup> = new List<ErrorGroup>(view, {
    label: 'Errors',
    keyOf: ({ key }) => key,
    cellsOf: groupCells,
    orders: {
      last: lastTime,
      first: firstTime,
      count: ({ entries }) => entries.length,
      name: ({ entries }) => entries[0].name.toLowerCase(),
    },
    onSelect(group) {
      occurrences = group?.entries ?? [];
      const { length } = occurrences;
      index = Math.max(
        0,
        occurrences.findIndex(({ id }) => String(id) === view.place.inner),
      );
      summary.textContent = `${(length - index).toLocaleString('en')} of ${plural(length, 'occurrence')}`;
      for (const element of steps) element.hidden = length < 2;
      details.show(occurrences[index]);
    },
  });
  const side = el('div', 'column', el('div', 'strip', summary, ...steps), details.element);
  // A repeat that arrives must not replace the occurrence that the user has turned to.
  details.element.addEventListener('focusin', () => {
    groups.pin();
    view.note({ inner: String(occurrences[index].id) });
  });
  return {
    name: 'Errors',
    hint: 'Exceptions appear here in groups, with their stacks.',
    isAlarming: true,
    element: split(groups, side, 'errors'),
    rowsOf: (entries, matches) =>
      groupErrors(entries.filter((entry) => entry.kind === 'error' && matches(entry))),
    show: (rows) => groups.update(rows),
  };
}
