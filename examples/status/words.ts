import type { FormMessages } from "typed-cgi";

export const LANGUAGES = ["en", "de"] as const;
export type Language = (typeof LANGUAGES)[number];

const en = {
  name: "English",
  title: "Device status",
  runningFor: (time: string): string => `Running for ${time}`,
  disks: "Disks",
  disk: "Mounted at",
  used: "Used",
  free: "Free",
  log: "Log",
  noLog: "Set LOG_FILE to see a log here.",
  text: "Find lines with",
  limit: "Show at most",
  search: "Search",
  noMatches: "No line matches.",
  form: {} as Partial<FormMessages>,
};

const de: typeof en = {
  name: "Deutsch",
  title: "Gerätestatus",
  runningFor: (time) => `Laufzeit: ${time}`,
  disks: "Datenträger",
  disk: "Einhängepunkt",
  used: "Belegt",
  free: "Frei",
  log: "Protokoll",
  noLog: "Setzen Sie LOG_FILE, um hier ein Protokoll zu sehen.",
  text: "Zeilen suchen mit",
  limit: "Höchstens anzeigen",
  search: "Suchen",
  noMatches: "Keine Zeile passt.",
  form: {
    required: "Füllen Sie dieses Feld aus.",
    invalid: "Diese Eingabe ist ungültig.",
    unreadable: () => "Diese Eingabe ist ungültig.",
    number: "Geben Sie eine Zahl ein.",
    integer: "Geben Sie eine ganze Zahl ein.",
    minLength: (count) => `Geben Sie mindestens ${count} Zeichen ein.`,
    maxLength: (count) => `Geben Sie höchstens ${count} Zeichen ein.`,
    min: (bound) => `Geben Sie mindestens ${bound} ein.`,
    max: (bound) => `Geben Sie höchstens ${bound} ein.`,
  },
};

export const WORDS: Record<Language, typeof en> = { en, de };
