export default (n: number): string => `${n}`;
export const resize = async (image: { width: number }): Promise<number> => image.width / 2;
export const ping = (): 'pong' => 'pong';
export const late = Promise.resolve((text: string): number => text.length);
export const version = 3;
