/** A map that may be the one for a frame. */
export interface Candidate {
  /** Names it in reasons. */
  label: string;
  /** Changes when its content does. */
  version: string;
  debugId?: string;
  /** How many segments at the end of the frame's path match. */
  closeness: number;
  /** The map's text, and that of its script if it is at hand. */
  read(): Promise<{ map: string; script?: string }>;
}

/** A folder or a development server that `--source-maps` names. */
export interface MapSource {
  /** Every map that has this debug ID or, without one, that goes by the script's name. */
  find(url: string, debugId: string | undefined): Promise<Candidate[]>;
}
