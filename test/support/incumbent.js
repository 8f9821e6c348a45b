/** Config under which `@microsoft/applicationinsights-web` contacts nobody but the endpoint that it is given. */
export const NO_REMOTE_CONFIG = {
  extensionConfig: { AppInsightsCfgSyncPlugin: { blkCdnCfg: true, cfgUrl: '' } },
  featureOptIn: {
    SdkStats: { mode: 2 },
    iKeyUsage: { mode: 2 },
    CdnUsage: { mode: 2 },
    SdkLoaderVer: { mode: 2 },
  },
};

export const INCUMBENT = '@microsoft/applicationinsights-web';
