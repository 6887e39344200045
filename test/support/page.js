import { chromium } from '@playwright/test'
import { findBrowser } from '../../scripts/browser.js'

export async function openPage(url) {
  const browser = await chromium.launch({ executablePath: await findBrowser() })
  const page = await browser.newPage({ viewport: { width: 1360, height: 860 } })
  await page.goto(url)
  return { browser, page }
}
