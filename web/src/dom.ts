// Finding and making elements. Text only ever goes in as text, never as markup.

export function byId<T extends HTMLElement>(id: string, kind: new () => T): T {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`this page is damaged: it lacks #${id}`);
  return element;
}

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

/** Points a link at these bytes, as a file to save. */
export function offerFile(link: HTMLAnchorElement, name: string, content: Blob): void {
  URL.revokeObjectURL(link.href);
  link.href = URL.createObjectURL(content);
  link.download = name;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
