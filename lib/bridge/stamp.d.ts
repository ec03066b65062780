// What this copy was built from. scripts/build/stamp.mjs writes the module.

/** The package's version. */
export declare const version: string;
/** A hash of lib and native. Copies are compatible if theirs are equal. */
export declare const digest: string;
