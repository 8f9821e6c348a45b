/** What the user is looking at. Every field is text, so that a URL can hold it. @wire */
export interface Place {
  tab?: string;
  q?: string;
  /** The name of an order, after a minus for highest first. */
  sort?: string;
  /** The chosen row of the tab's list. The fields below belong to it. */
  row?: string;
  /** The chosen span of a waterfall, or occurrence of an error. */
  inner?: string;
  /** `from_to`, in milliseconds from the start of the waterfall. */
  zoom?: string;
  /** The ids of folded spans, joined by underscores. */
  folded?: string;
}

/** Holds the place for all tabs, and tells of changes. */
export class ViewState {
  place: Place = {};
  /** Where the user was in each tab. */
  private readonly earlier = new Map<string | undefined, Place>();

  constructor(
    private readonly redraw: () => void,
    private readonly onMove?: (place: Place, isNewTab: boolean) => void,
  ) {}

  /** Records a change that the caller draws itself. */
  note(changes: Place): void {
    const { tab, q, sort, row } = this.place;
    const isNewTab = 'tab' in changes && changes.tab !== tab;
    let kept = this.place;
    if (isNewTab) {
      this.earlier.set(tab, kept);
      kept = { ...this.earlier.get(changes.tab), q };
    } else if ('row' in changes && changes.row !== row) kept = { tab, q, sort };
    this.place = { ...kept, ...changes };
    this.onMove?.(this.place, isNewTab);
  }

  go(changes: Place): void {
    this.note(changes);
    this.redraw();
  }

  /** Forgets what was chosen in every tab, once those entries are gone. */
  forgetRows(): void {
    this.earlier.clear();
    this.note({ row: undefined });
  }
}
