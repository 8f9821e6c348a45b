/** The mark by which Application Insights SDKs tell each other not to track a request. */
export const BYPASS_MARK = 'Microsoft_ApplicationInsights_BypassAjaxInstrumentation';

export function isMarked(request: unknown): boolean {
  return !!(request as Record<string, unknown> | undefined)?.[BYPASS_MARK];
}
