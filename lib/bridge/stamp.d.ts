// The build writes this module.

/** The package's version. */
export declare const version: string;
